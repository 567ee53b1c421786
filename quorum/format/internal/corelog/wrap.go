package corelog

import (
	"strconv"
	"strings"

	"github.com/quorate/quorate/quorum/format/internal/jsonscan"
)

// A record is a line taken out of the structures that collectors put it in.
type record struct {
	text    string // may still begin with a plain prefix, such as syslog's
	outer   string // the plain prefix that stood before a structure
	process string // what a structure gives to tell writers apart
	time    string

	wrapped bool // in logfmt or JSON
	captive bool // marked by Horizon or Stellar RPC as coming from stellar-core
	partial bool // the container runtime cut the line, and the next record goes on
}

const captiveMark = "subservice=stellar-core"

// unwrap takes off one structure, and reports whether there was one.
func (r *record) unwrap() bool {
	r.text = withoutColour(r.text)
	if r.unwrapCRI() {
		return true
	}
	quote := strings.IndexByte(r.text, '"')
	if quote > 0 && r.text[quote-1] == '{' && !hasHeader(r.text[:quote]) && r.unwrapJSON(quote-1) {
		return true
	}
	return strings.IndexByte(r.text, '=') > 0 && (r.unwrapLogfmt() || r.unwrapTerminal())
}

// unwrapCRI reads a line of Kubernetes' own files: a time, a stream, and F or P.
func (r *record) unwrapCRI() bool {
	stamp, rest, _ := strings.Cut(r.text, " ")
	const n = len("stdout F")
	if len(rest) < n || rest[:7] != "stdout " && rest[:7] != "stderr " || rest[7] != 'F' && rest[7] != 'P' || !isTime(stamp) {
		return false
	}
	r.text, r.time, r.partial = strings.TrimPrefix(rest[n:], " "), stamp, rest[7] == 'P'
	return true
}

// unwrapJSON reads a line of Docker's json-file, of journalctl -o json, or of
// Horizon's and Stellar RPC's JSON.
func (r *record) unwrapJSON(start int) bool {
	out, found := *r, false
	in := jsonscan.New(r.text, start)
	for key := range in.Object() {
		if c := in.Peek(); c == '{' || c == '[' {
			in.Skip()
			continue
		}
		switch value := in.Scalar(); key {
		case "log":
			// Docker cuts at 16 KiB. Other collectors drop every line's end.
			out.text, found, out.partial = value, true, len(value) >= 16<<10 && !strings.HasSuffix(value, "\n")
		case "msg", "message", "MESSAGE":
			out.text, found = value, true
		case "time":
			out.time = value
		case "pid", "_PID":
			out.process += value
		case "_HOSTNAME", "SYSLOG_IDENTIFIER", "CONTAINER_NAME":
			out.outer = insertWord(out.outer, value)
		case "subservice":
			out.captive = value == "stellar-core"
		}
	}
	if in.End(); !found || in.Err() != nil {
		return false
	}
	if !out.partial {
		out.text = strings.TrimRight(out.text, "\r\n")
	}
	out.outer, out.wrapped = r.text[:start]+out.outer, true
	*r = out
	return true
}

// insertWord keeps two or three words in one order, since the journal's fields have none.
func insertWord(words, word string) string {
	at := 0
	for w := range strings.SplitAfterSeq(words, " ") {
		if w > word {
			break
		}
		at += len(w)
	}
	return words[:at] + word + " " + words[at:]
}

func (r *record) unwrapLogfmt() bool {
	before, rest, found := strings.Cut(r.text, " msg=")
	start := strings.Index(before, "level=")
	if !found || start < 0 || hasHeader(before) {
		return false
	}
	message, after, _ := strings.Cut(rest, " ")
	if strings.HasPrefix(rest, `"`) {
		quoted, err := strconv.QuotedPrefix(rest)
		if err != nil {
			return false
		}
		message, _ = strconv.Unquote(quoted) // QuotedPrefix has checked it
		after = rest[len(quoted):]
	}
	if i := strings.Index(before[:start], "time="); i >= 0 {
		start, r.time = i, strings.Trim(before[i+len("time="):start], `" `)
	}
	r.take(before[:start], message, after)
	return true
}

// unwrapTerminal reads what Horizon and Stellar RPC print on a terminal: a level,
// the time in brackets, the bare message and the fields.
func (r *record) unwrapTerminal() bool {
	if !strings.Contains(r.text, captiveMark) {
		return false // this search is far quicker than the one from the end
	}
	end := strings.LastIndex(r.text, " pid=")
	open := strings.IndexByte(r.text, '[')
	if open < 4 || end < open || !strings.Contains(r.text[end:], captiveMark) {
		return false
	}
	stamp, message, found := strings.Cut(r.text[open+1:end], "] ")
	if !found || !isTime(stamp) {
		return false
	}
	r.time = stamp
	r.take(r.text[:open-4], message, r.text[end:])
	return true
}

func (r *record) take(outer, message, fields string) {
	if _, pid, found := strings.Cut(" "+fields, " pid="); found {
		pid, _, _ = strings.Cut(pid, " ")
		r.process += pid
	}
	r.outer, r.text, r.wrapped, r.captive = r.outer+outer, message, true, strings.Contains(fields, captiveMark)
}

// withoutColour drops a terminal's control sequences, also as rsyslog spells them.
func withoutColour(text string) string {
	for _, escape := range [...]string{"\x1b[", "#033["} {
		if !strings.Contains(text, escape) {
			continue
		}
		var b strings.Builder
		for found := true; found; {
			var before string
			before, text, found = strings.Cut(text, escape)
			b.WriteString(before)
			if text = strings.TrimLeft(text, "0123456789;?"); text != "" {
				text = text[1:]
			}
		}
		text = b.String()
	}
	return text
}
