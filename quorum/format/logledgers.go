package format

import (
	"slices"
	"strings"
	"unicode"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format/internal/corelog"
)

// ledgers returns what the last run says of its ledgers, or nil if that is nothing.
func (l *logReader) ledgers() *quorum.Ledgers {
	ledgers := &quorum.Ledgers{Applied: l.Applied(), Age: l.Age(), Decided: l.LedgerOf(l.Decided), Hashes: l.Hashes(), Foreign: l.Foreign()}
	for _, text := range l.Statuses() {
		ledgers.Status = append(ledgers.Status, logText(text))
	}
	if e := l.Fatal(); e != nil {
		ledgers.Refusal = &quorum.Refusal{Error: logText(e.Text), Source: l.src.name, Line: l.src.line(e.Line)}
	}
	if ledgers.Applied == 0 && ledgers.Decided == 0 && ledgers.Status == nil && ledgers.Refusal == nil {
		return nil
	}
	return ledgers
}

// logText makes a message fit to print. Secrets go before it is cut, which would keep them from being known.
func logText(text string) string {
	const longest = 200
	text = keytext.HideURLs(keytext.Hide(text))
	// A database's error can repeat its connection string.
	for i := range len(text) {
		if end := i + len("password"); end <= len(text) && strings.EqualFold(text[i:end], "password") {
			text = text[:end] + "..."
			break
		}
	}
	text = strings.Join(strings.FieldsFunc(text, func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }), " ")
	if len(text) > longest {
		text = text[:longest] + "..."
	}
	return strings.ToValidUTF8(text, "")
}

// aliases returns the names other than self that the last run has for its node.
func (l *logReader) aliases(self string) (names []string) {
	add := func(name string) {
		if id, err := keytext.Identity(name); err == nil && id != self && !slices.Contains(names, id) {
			names = append(names, id)
		}
	}
	if len(l.Key) == 5 {
		add(l.Key)
	}
	for _, e := range append(l.Outputs(), l.Local) {
		// /quorum may have been asked about any node.
		if l.Current(e) && e.Name != "" && (e.Kind != corelog.Answer || strings.Contains(e.Text, `"you"`)) {
			add(e.Name)
		}
	}
	return names
}
