package format

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stellar/go-stellar-sdk/strkey"

	"github.com/quorate/quorate/quorum"
)

func key(name string) string {
	raw := sha256.Sum256([]byte(name))
	return strkey.MustEncode(strkey.VersionByteAccountID, raw[:])
}

func seed(name string) string {
	raw := sha256.Sum256([]byte(name))
	return strkey.MustEncode(strkey.VersionByteSeed, raw[:])
}

var keyMark = regexp.MustCompile(`<\w+>`)

// withKeys turns each <name> into a key.
func withKeys(text string) string {
	return keyMark.ReplaceAllStringFunc(text, func(m string) string { return key(m[1 : len(m)-1]) })
}

func read(text string) (*Document, error) {
	return Read("in", strings.NewReader(withKeys(text)), Options{})
}

func mustRead(t testing.TB, text string) *Document {
	t.Helper()
	doc, err := read(text)
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	return doc
}

func mustMerge(t testing.TB, docs ...*Document) *quorum.Network {
	t.Helper()
	net, err := Merge(docs...)
	if err != nil {
		t.Fatal(err)
	}
	return net
}

func file(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func written(t testing.TB, net *quorum.Network, opts WriteOptions) string {
	t.Helper()
	var buf bytes.Buffer
	if err := Write(&buf, net, opts); err != nil {
		t.Fatal(err)
	}
	return buf.String()
}

// sets lists a document's known sets, with the keys of a to f as <a> to <f>.
func sets(doc *Document) string {
	var lines []string
	for _, n := range doc.Nodes {
		if n.QuorumSet != nil {
			lines = append(lines, fmt.Sprint(n.ID, ": ", n.QuorumSet))
		}
	}
	text := strings.Join(lines, "; ")
	for _, name := range strings.Fields("a b c d e f") {
		text = strings.ReplaceAll(text, key(name), "<"+name+">")
	}
	return text
}

func wantError(t *testing.T, text, want string) {
	t.Helper()
	if _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q, from\n%.300s", err, want, text)
	}
}

// validators writes a [[VALIDATORS]] entry for each name.
func validators(domain, quality string, names ...string) (text string) {
	for _, name := range names {
		text += fmt.Sprintf("[[VALIDATORS]]\nNAME=%q\nPUBLIC_KEY=\"<%s>\"\nHOME_DOMAIN=%q\n", name, name, domain)
		if quality != "" {
			text += fmt.Sprintf("QUALITY=%q\n", quality)
		}
	}
	return text
}
