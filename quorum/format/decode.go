package format

import (
	"strings"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/encoding/unicode"
)

// utf16Order reports whether data is UTF-16, with or without a mark.
func utf16Order(data []byte) (unicode.Endianness, bool) {
	if len(data) < 4 {
		return unicode.BigEndian, len(data) == 2 && data[0] >= 0xFE && data[1] >= 0xFE
	}
	ascii := func(c byte) bool { return c >= '\t' && c < 0x7F }
	switch {
	case data[0] == 0xFF && data[1] == 0xFE, ascii(data[0]) && data[1] == 0 && ascii(data[2]) && data[3] == 0:
		return unicode.LittleEndian, true
	case data[0] == 0xFE && data[1] == 0xFF, data[0] == 0 && ascii(data[1]) && data[2] == 0 && ascii(data[3]):
		return unicode.BigEndian, true
	}
	return unicode.BigEndian, false
}

const notText = "the input is neither text in UTF-8 or UTF-16, nor XDR, nor gzip"

// decode sets the source's text, as UTF-8 without a byte-order mark.
func (s *source) decode(data []byte) *Error {
	if order, ok := utf16Order(data); ok {
		var err error
		if data, err = unicode.UTF16(order, unicode.UseBOM).NewDecoder().Bytes(data); err != nil {
			return s.errorf("the UTF-16 text is damaged")
		}
		s.marked = true
	}
	// Nothing else holds data, and a copy would cost as much as parsing it.
	text := unsafe.String(unsafe.SliceData(data), len(data))
	s.text = strings.TrimLeft(text, "\uFEFF")
	s.marked, s.raw = s.marked || len(s.text) < len(text), s.text
	s.text = strings.TrimRight(s.text, "\x00\x1a") // padding, and DOS's end of file
	if strings.IndexByte(s.text, 0) >= 0 {
		return s.errorf(notText)
	}
	if strings.IndexByte(s.text, '\r') >= 0 {
		s.unixLines()
	}
	if !utf8.ValidString(s.text) && !s.readLatin1() {
		return s.errorf(notText)
	}
	if strings.TrimSpace(s.text) == "" {
		return s.errorf("the input is empty")
	}
	return nil
}

// unixLines turns CR, CRLF and the doubly converted CRCRLF into LF. In a file
// whose lines end in LF, a stray CR does not end a comment: stellar-core reads on
// to the LF, so what follows the CR is not part of the config.
func (s *source) unixLines() {
	text := s.text
	feeds := strings.Count(text, "\n")
	endsInLF := feeds >= strings.Count(text, "\r")-strings.Count(text, "\r\n")-strings.Count(text, "\r\r\n")
	var b strings.Builder
	b.Grow(len(text))
	for i, line, comment := 0, 1, false; i < len(text); i++ {
		switch c, rest := text[i], text[i+1:]; {
		case c == '\n':
			line, comment = line+1, false
			b.WriteByte(c)
		case c != '\r':
			comment = comment || c == '#'
			b.WriteByte(c)
		case strings.HasPrefix(rest, "\n") || strings.HasPrefix(rest, "\r\n"):
		case comment && endsInLF && rest != "":
			s.warnf("line %d has a carriage return after a #, which does not end a comment, so the rest of the line was not read", s.line(line))
			b.WriteByte(' ')
		default:
			line, comment = line+1, false
			b.WriteByte('\n')
		}
	}
	s.text = b.String()
}

// readLatin1 takes each byte that is not UTF-8 as Latin-1. A wrong guess
// misspells a name, but never makes two names one. It reports false if there are
// more such bytes than the names in a file could account for.
func (s *source) readLatin1() bool {
	var strays []int
	for i, r := range s.text {
		if r == utf8.RuneError && !strings.HasPrefix(s.text[i:], "\uFFFD") {
			if strays = append(strays, i); len(strays) > maxLatin1 {
				return false
			}
		}
	}
	var b strings.Builder
	b.Grow(len(s.text) + len(strays))
	done := 0
	for _, i := range strays {
		b.WriteString(s.text[done:i])
		b.WriteRune(rune(s.text[i]))
		done = i + 1
	}
	b.WriteString(s.text[done:])
	s.warnf("line %d is not UTF-8, and was read as Latin-1; save the file as UTF-8", s.lineAt(strays[0]))
	s.text, s.latin1 = b.String(), true
	return true
}
