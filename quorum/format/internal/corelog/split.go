package corelog

import (
	"bufio"
	"bytes"
	"io"
)

// A piece is a line, or as much of one as stands before a run of NUL bytes or the
// limit of length.
type piece struct {
	text string
	line int
	gap  bool // something is missing after it
}

// eachPiece splits a log at LF, CR and NUL, until yield returns false.
func eachPiece(r io.Reader, yield func(piece) bool) error {
	var (
		feeds, returns int
		next           piece
		overlong       bool
	)
	in := bufio.NewScanner(r)
	in.Buffer(make([]byte, 64<<10), maxLine)
	in.Split(func(data []byte, atEOF bool) (int, []byte, error) {
		end := lineEnd(data)
		if end == len(data) && (end == 0 || !atEOF && end < maxLine) {
			return 0, nil, nil
		}
		text, used := data[:end], min(end+1, len(data))
		if overlong {
			text = data[:0]
		}
		// A CR counts as a line only in a file that has no LF.
		if next.line = feeds + 1; feeds == 0 {
			next.line += returns
		}
		overlong = end == maxLine
		switch next.gap = overlong; {
		case end == len(data):
		case data[end] == '\n':
			feeds++
		case data[end] == '\r':
			returns++
		default:
			next.gap, used = true, len(data)-len(bytes.TrimLeft(data[end:], "\x00"))
		}
		return used, text, nil
	})
	for in.Scan() {
		if next.text = in.Text(); (next.text != "" || next.gap) && !yield(next) {
			break
		}
	}
	return in.Err()
}

// lineEnd looks a short way at a time, since a file may lack any one of the bytes.
func lineEnd(data []byte) int {
	const step = 512
	for from := 0; from < len(data); from += step {
		window, found := data[from:min(from+step, len(data))], false
		for _, c := range [...]byte{'\n', '\r', 0} {
			if i := bytes.IndexByte(window, c); i >= 0 {
				window, found = window[:i], true
			}
		}
		if found {
			return from + len(window)
		}
	}
	return len(data)
}
