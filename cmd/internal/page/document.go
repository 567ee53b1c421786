package page

import (
	"crypto/sha256"
	_ "embed" // the page's style
	"encoding/base64"
	"net/url"
	"path/filepath"
	"slices"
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
	previous := ""
	for _, word := range o.Arguments[:min(len(o.Arguments), most)] {
		word, previous = withoutFolders(previous, word), word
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

// withoutFolders takes every word for a file, unless it is the value of a flag that takes names.
func withoutFolders(previous, word string) string {
	flag, head := previous, ""
	if name, _, joined := strings.Cut(word, "="); strings.HasPrefix(word, "--") && joined {
		flag, head = name, name+"="
	} else if len(word) > 2 && word[0] == '-' && word[1] != '-' {
		flag, head = word[:2], word[:2]
	}
	switch value := word[len(head):]; flag {
	case "--down", "--faulty", "--node", "--from", "--by", "--ignore":
		return word
	case "--self":
		owner, _, joined := strings.Cut(value, "=")
		if !joined {
			return word
		}
		head += owner + "="
	}
	if head == word {
		return word
	}
	return head + sourceName(word[len(head):])
}

// sourceName keeps folders, and the secrets that a URL may hold, out of a page that is meant to
// be passed on. A URL may have been typed without its scheme.
func sourceName(source string) string {
	if u, err := url.Parse(keytext.URL(source)); err == nil && u.Host != "" {
		return u.Host + u.Path
	}
	source, _, _ = strings.Cut(keytext.URL(source), "?")
	name := filepath.Base(source)
	if at := strings.LastIndexByte(name, '@'); at >= 0 && strings.Contains(name[:at], ":") {
		return name[at+1:]
	}
	return name
}

func sourceNames(sources []string) string {
	names := make([]string, len(sources))
	for i, source := range sources {
		names[i] = sourceName(source)
	}
	return text.Safe(strings.Join(names, " + "))
}

// folderRemover takes the sources' folders out of sentences that name them.
func folderRemover(sources []string) *strings.Replacer {
	var pairs []string
	for _, source := range slices.SortedFunc(slices.Values(sources), func(a, b string) int { return len(b) - len(a) }) {
		if folder, _ := filepath.Split(source); folder != "" && !strings.Contains(source, "://") {
			pairs = append(pairs, source, sourceName(source))
		}
	}
	return strings.NewReplacer(pairs...)
}
