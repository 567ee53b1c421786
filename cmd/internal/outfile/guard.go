package outfile

import (
	"bufio"
	"compress/gzip"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/stellar/cfgtext"
	"github.com/quorate/quorate/internal/stellar/stored"
	"github.com/quorate/quorate/quorum/format"
)

// mostScanned is how much of a file is searched for signs of a config.
const mostScanned = 16 << 20

// Check says whether a report may be written, so that a command can fail before its work.
// [Writer.Write] checks again.
func (w Writer) Check(f File) error {
	if _, isStream := resolve(f.Path); isStream {
		return nil
	}
	return w.check(f, "")
}

// check refuses to replace a file that holds what the output, with this content, would not give back.
func (w Writer) check(f File, content string) error {
	info, err := os.Stat(f.Path)
	if err != nil || info.Size() == 0 || f.Kind == Edited {
		return nil //nolint:nilerr // there is nothing to lose, and writing reports any fault
	}
	old, err := readText(f.Path)
	if err != nil {
		return fmt.Errorf("%s would replace %s, which cannot be read to see what it holds", f.Flag, f.Path)
	}
	isInput := slices.ContainsFunc(w.Inputs, func(input fs.FileInfo) bool { return os.SameFile(info, input) })
	isReport := f.Kind == Report || f.Kind == Page
	advice := "write another file"
	if isReport {
		advice = "name the file to write right after " + f.Flag
	}
	docs := read(f.Path)
	var which string
	switch lost := lostLine(old, content, docs); {
	case f.Kind == Page && !strings.HasPrefix(old, "<") && !strings.HasPrefix(strings.ToLower(filepath.Ext(f.Path)), ".htm"):
		which = "is not a web page"
	case cfgtext.HasSeed(old):
		which = "holds a secret seed"
	case isReport && docs != nil:
		which = "holds a network or a config"
	case lost > 0:
		which = fmt.Sprintf("is a node's config: what its line %d sets would be lost", lost)
		advice = "write another file"
	case docs != nil && stored.OuterFile(docs[0]) != "":
		which = "keeps a network or a config among other things"
	case isInput && f.Kind != Conversion:
		which = "is an input"
	default:
		return nil
	}
	return fmt.Errorf("%s would replace %s, which %s; %s", f.Flag, f.Path, which, advice)
}

// lostLine returns the line of a config's first setting that an output would not write back, or 0.
func lostLine(old, content string, docs []*format.Document) int {
	first := cfgtext.FirstOption(old)
	// The formats of networks have fields with the names of a config's options, and our web page quotes them.
	if first == 0 || docs != nil && stored.IsNetwork(docs[0]) || strings.HasPrefix(old, "<!DOCTYPE html>") {
		return 0
	}
	written, parts := map[string]bool{}, map[cfgtext.Part]bool{}
	for _, s := range cfgtext.Settings(content) {
		written[s.Text], parts[s.Part] = true, true
	}
	if !parts[cfgtext.Manual] && !parts[cfgtext.Generated] {
		return first
	}
	// A new quorum set takes the place of the old. Only entries have addresses and archives.
	for _, s := range cfgtext.Settings(old) {
		replaced := s.Part == cfgtext.Manual || s.Part == cfgtext.Generated && parts[cfgtext.Generated]
		if !replaced && !written[s.Text] {
			return s.Line
		}
	}
	return 0
}

// read returns the documents in a file, or nil if it is not one that we read.
func read(path string) []*format.Document {
	file, err := os.Open(path)
	if err != nil {
		return nil
	}
	defer file.Close()
	docs, _ := format.ReadAll(path, file, format.Options{Lenient: true, ReportsSuffice: true})
	return docs
}

// readText returns the start of a file as ASCII text would be, whatever its encoding and line ends.
func readText(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	buffered := bufio.NewReader(file)
	var r io.Reader = buffered
	if start, _ := buffered.Peek(2); string(start) == "\x1f\x8b" {
		if r, err = gzip.NewReader(buffered); err != nil {
			return "", err
		}
	}
	data, err := io.ReadAll(io.LimitReader(r, mostScanned))
	plain := strings.NewReplacer("\x00", "", "\xff\xfe", "", "\xfe\xff", "", "\uFEFF", "").Replace(string(data))
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(plain), err
}
