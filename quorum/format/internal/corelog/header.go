package corelog

import (
	"strings"
	"time"
)

// A header is what stellar-core writes before each message:
//
//	2026-01-02T03:04:05.678 GABCD [Herder INFO] message
type header struct {
	prefix  string // what a collector put before it
	time    string
	key     string // the start of the node's key, which is known once the config is read
	message string
}

// header finds stellar-core's header in a record.
func (r *record) header() (header, bool) {
	if h, ok := findHeader(r.text); ok || !r.captive {
		return h, ok
	}
	// Horizon and Stellar RPC keep only the partition.
	partition, message, found := strings.Cut(r.text, ": ")
	return header{message: message}, found && isWord(partition)
}

func hasHeader(text string) bool {
	_, ok := findHeader(text)
	return ok
}

func findHeader(text string) (h header, ok bool) {
	const furthest = 512 // no prefix is longer
	for at := 0; ; at++ {
		i := strings.IndexByte(text[at:min(len(text), furthest)], '[')
		if i < 0 {
			return header{}, false
		}
		at += i
		partition, message, found := cutTag(text[at+1:])
		if !found {
			continue
		}
		h = header{prefix: text[:at], message: strings.TrimLeft(message, " ")}
		rest := strings.TrimRight(h.prefix, " \t")
		switch word := rest[strings.LastIndexAny(rest, " \t")+1:]; {
		case len(word) == 5 && word[0] == 'G' && word[1]-'A' < 4 && word == strings.ToUpper(word):
			h.key = word
			fallthrough
		case word == "<startup>":
			h.prefix = rest[:len(rest)-len(word)]
			rest = strings.TrimRight(h.prefix, " \t")
		}
		if n := len(rest) - len("2006-01-02T15:04:05.000"); n >= 0 && rest[n+10] == 'T' && rest[n+19] == '.' && isTime(rest[n:]) {
			h.prefix, h.time = rest[:n], rest[n:]
		}
		if h.time != "" || isPartition(partition) {
			return h, true
		}
	}
}

// cutTag reads "Herder INFO]", or the "Herder] INFO" of the first releases.
func cutTag(text string) (partition, message string, ok bool) {
	n := 0
	for n < len(text) && text[n]|0x20-'a' < 26 {
		n++
	}
	rest, old := strings.CutPrefix(text[n:], "]")
	if rest, ok = strings.CutPrefix(rest, " "); n == 0 || !ok || old && !isPartition(text[:n]) {
		return "", "", false
	}
	for _, level := range [...]string{"INFO", "WARNING", "ERROR", "FATAL", "DEBUG", "TRACE", "WARN"} {
		if message, found := strings.CutPrefix(rest, level); found {
			message, closed := strings.CutPrefix(strings.TrimLeft(message, " "), "]")
			return text[:n], message, closed != old
		}
	}
	return "", "", false
}

func isPartition(word string) bool {
	switch word {
	case "default", "Herder", "SCP", "Ledger", "Overlay", "History", "Bucket", "Tx", "Work", "Process", "Database", "Fs", "Perf", "Invariant":
		return true
	}
	return false
}

func isWord(text string) bool {
	return text != "" && !strings.ContainsFunc(text, func(r rune) bool { return r|0x20 < 'a' || r|0x20 > 'z' })
}

// isTime reports whether a word is a date, a time or a part of one. Such words of a
// prefix change from line to line.
func isTime(word string) bool {
	const names = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec Mon Tue Wed Thu Fri Sat Sun"
	digits := false
	for i := range len(word) {
		switch c := word[i]; {
		case c-'0' < 10:
			digits = true
		case strings.IndexByte("-:.,+/TZ[]", c) < 0:
			return len(word) == 3 && isWord(word) && strings.Contains(names, word)
		}
	}
	return digits
}

func parseTime(text string) time.Time {
	if len(text) == len("2006-01-02T15:04:05.000") && text[len(text)-1] != 'Z' {
		text += "Z" // Go parses RFC 3339 several times faster than any other layout
	}
	for _, layout := range [...]string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04:05Z0700"} {
		if t, err := time.ParseInLocation(layout, text, time.UTC); err == nil {
			return t
		}
	}
	return time.Time{}
}

// source names the service that a prefix stands for: its words, without times and
// process ids.
func source(prefix string) string {
	var words []string
	for word := range strings.FieldsSeq(prefix) {
		if i := strings.IndexByte(word, '['); i > 0 && isTime(word[i:]) {
			word = word[:i]
		}
		if !isTime(word) && word != "|" {
			words = append(words, strings.TrimSuffix(word, ":"))
		}
	}
	return strings.Join(words, " ")
}

// cutPrefix takes off the start of text that is like prefix but for its times.
func cutPrefix(text, prefix string) (rest string, ok bool) {
	for want := range strings.FieldsSeq(prefix) {
		text = strings.TrimLeft(text, " \t")
		word := text
		if end := strings.IndexAny(text, " \t"); end >= 0 {
			word = text[:end]
		}
		if word != want && (!isTime(word) || !isTime(want)) {
			return "", false
		}
		if text = text[len(word):]; text != "" {
			text = text[1:]
		}
	}
	return text, true
}
