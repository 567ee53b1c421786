package format

import (
	"io"
	"strings"
	"unsafe"

	"golang.org/x/text/encoding/unicode"

	"github.com/quorate/quorate/quorum/format/internal/corelog"
)

// beginsLog reports whether the start of an input shows it to be a log.
func (s *source) beginsLog(head []byte) bool {
	if s.Format != Auto && s.Format != CoreJSON {
		return false
	}
	text := glance(head)
	return (corelog.Holds(text) || corelog.Resembles(text)) && (s.Format == CoreJSON || !holdsConfig(text))
}

// provesLog reports whether an input is a log, though its start did not show it.
// JSON is not searched, since a snapshot must not be read twice, and other input only
// so far that a refusal stays quick.
func (s *source) provesLog(data []byte) bool {
	if s.Format == Auto {
		data = data[:min(len(data), maxPreamble)]
	}
	start := strings.TrimLeft(glance(data[:headBytes]), "[ \t\r\n")
	return start != "" && start[0] != '{' && s.beginsLog(data)
}

func holdsLogAndConfig(data []byte) bool {
	text := glance(data)
	return corelog.Holds(text) && holdsConfig(text)
}

// holdsConfig reports whether a text is a config, a manifest or a script, whatever
// lines of a log it also holds.
func holdsConfig(text string) bool {
	if strings.HasPrefix(text, "#!") || hasTables(text) {
		return true
	}
	for line := range strings.Lines(text) {
		line = strings.TrimLeft(line, " \t")
		for _, key := range [...]string{"quorate", "QUORUM_SET", "VALIDATORS", "quorum_set"} {
			if rest, found := strings.CutPrefix(line, key); found && strings.HasPrefix(strings.TrimLeft(rest, " \t"), "=") {
				return true
			}
		}
		if strings.HasPrefix(line, "apiVersion:") {
			return true
		}
	}
	return false
}

// glance returns data as text that is good enough to search, and must not be kept.
func glance(data []byte) string {
	if order, ok := utf16Order(data); ok {
		data, _ = unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(data) // what is damaged is not found
	}
	return strings.TrimPrefix(unsafe.String(unsafe.SliceData(data), len(data)), "\uFEFF")
}

// decoded returns as UTF-8 an input that begins with head.
func decoded(head []byte, r io.Reader) io.Reader {
	if order, ok := utf16Order(head); ok {
		return unicode.UTF16(order, unicode.UseBOM).NewDecoder().Reader(r)
	}
	return r
}
