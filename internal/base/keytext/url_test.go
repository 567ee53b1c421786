package keytext

import "testing"

func TestHideURLs(t *testing.T) {
	for message, want := range map[string]string{
		`open "https://me:pw@h.example/a?token=1": gone`: `open "https://h.example/a": gone`,
		"ftp://me:p/w?x@h.example/a#key, and ://":        "ftp://h.example/a, and ://",
		"http://me:12/34@h.example/a":                    "http://h.example/a",
		"http://[::1]:80/a?b=c@d: refused":               "http://[::1]:80/a: refused",
		"https://h.example/pkg@1/a.json?mail=x@y":        "https://h.example/pkg@1/a.json",
	} {
		if got := HideURLs(message); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
