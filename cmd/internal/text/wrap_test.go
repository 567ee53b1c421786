package text

import (
	"fmt"
	"strings"
	"testing"
)

func TestWrap(t *testing.T) {
	for line, want := range map[string]string{
		"short":                       "short",
		"one two three four five six": "one two three four\n  five six",
		"  fix: raise the threshold of the top level": "  fix: raise the\n    threshold of the\n    top level",
		"  A  ant, bee, cat, dog, eel":                "  A  ant, bee, cat,\n     dog, eel",
		"key GAAAAAAAAAAAAAAAAAAAAAAAAA stays":        "key\n  GAAAAAAAAAAAAAAAAAAAAAAAAA\n  stays",
		"東京東京東京 大阪大阪 京都":                              "東京東京東京\n  大阪大阪 京都",
		"\x1b[31;1mFAIL:\x1b[0m just fits here":       "\x1b[31;1mFAIL:\x1b[0m just fits here",
	} {
		var terminal, pipe strings.Builder
		NewWriter(Terminal{&terminal, 20}).Line("%s", line)
		NewWriter(&pipe).Line("%s", line)
		if terminal.String() != want+"\n" || pipe.String() != line+"\n" {
			t.Errorf("on a terminal:\n%swant:\n%s\nin a pipe:\n%s", &terminal, want, &pipe)
		}
	}
}

func TestColumnsCountWidthNotRunes(t *testing.T) {
	rows := [][]string{{"東京", "1"}, {"e\u0301", "22"}}
	if Align("lr", rows); fmt.Sprint(rows) != "[[東京  1] [e\u0301    22]]" || Clip("東京東京", 6) != "東京…" {
		t.Errorf("got %q and %q", rows, Clip("東京東京", 6))
	}
}
