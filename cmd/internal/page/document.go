package page

import (
	"crypto/sha256"
	_ "embed" // the page's style
	"encoding/base64"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/base/keytext"
)

//go:embed page.css
var style markup

// An Origin says what wrote a page.
type Origin struct {
	Version   string
	Arguments []string
}

// document allows the one script that it is given, by its hash, and loads nothing.
func document(title, header, main markup, origin Origin, script markup) markup {
	policy := "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; form-action 'none'"
	if script != "" {
		// A browser hashes the text after it has changed any CRLF to LF.
		script = markup(strings.ReplaceAll(string(script), "\r", ""))
		sum := sha256.Sum256([]byte(script))
		policy, script = policy+"; script-src 'sha256-"+base64.StdEncoding.EncodeToString(sum[:])+"'", element("script", script)
	}
	return joined("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n",
		`<meta http-equiv="Content-Security-Policy" content="`, markup(policy), "\">\n",
		`<meta name="viewport" content="width=device-width, initial-scale=1">`, "\n", element("title", title), "\n", element("style", "\n", style), "\n</head>\n",
		element("body", header, element("main", main),
			element(`footer class="soft"`, escaped("Written by quorate "+origin.Version+", as "), element("code", escaped(origin.command()))), script),
		"\n</html>\n")
}

// command is the command line without folders, and without a URL's secrets.
func (o Origin) command() string {
	const most = 40
	words := []string{"quorate"}
	for _, word := range o.Arguments[:min(len(o.Arguments), most)] {
		// A flag or an owner may stand before a file.
		start := 0
		for at := strings.IndexAny(word, "=/\\"); at >= 0 && word[start+at] == '='; at = strings.IndexAny(word[start:], "=/\\") {
			start += at + 1
		}
		if _, err := os.Stat(filepath.Dir(word[start:])); start < len(word) && (err == nil || strings.Contains(word, "://")) {
			word = word[:start] + sourceNames([]string{word[start:]})
		}
		if word = text.Safe(word); word == "" || strings.ContainsAny(word, " '\"$&;<>()*#") {
			word = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
		words = append(words, word)
	}
	if len(o.Arguments) > most {
		words = append(words, "...")
	}
	return strings.Join(words, " ")
}

// sourceNames keeps folders, and the secrets that a URL may hold, out of a page
// that is meant to be passed on.
func sourceNames(sources []string) string {
	names := make([]string, len(sources))
	for i, source := range sources {
		if u, err := url.Parse(keytext.URL(source)); err == nil && u.Host != "" {
			names[i] = u.Host + u.Path
		} else {
			names[i] = filepath.Base(keytext.URL(source))
		}
	}
	return text.Safe(strings.Join(names, " + "))
}
