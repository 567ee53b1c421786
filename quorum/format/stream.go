package format

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
)

// headBytes is how much of an input is looked at before it is held or streamed.
const headBytes = 32 << 10

// readFrom streams a log. Any other input is taken in whole, and then read.
func (s *source) readFrom(r io.Reader) (*Document, *Error) {
	in, size, err := open(r)
	if err != nil {
		return nil, s.failedRead(err)
	}
	head, _ := in.Peek(headBytes) // an error comes again with the next read
	if s.beginsLog(head) {
		return s.readLog(decoded(head, in))
	}
	data, err := readLimited(in, size)
	if len(data) > headBytes && (err == nil || len(data) > maxBytes) && s.provesLog(data) {
		return s.readLog(decoded(data, io.MultiReader(bytes.NewReader(data), in)))
	}
	if err != nil {
		return nil, s.failedRead(err)
	}
	doc, failure := s.read(data)
	if failure != nil && s.Format == Auto && len(data) <= headBytes && holdsLogAndConfig(data) {
		failure.Cause += "; the file also holds lines of stellar-core's log, which --format core-json reads"
	}
	return doc, failure
}

func (s *source) failedRead(err error) *Error { return s.errorf("%v", err) }

// open undoes gzip, and guesses the size of what follows.
func open(r io.Reader) (in *bufio.Reader, size int64, err error) {
	if f, ok := r.(interface{ Stat() (fs.FileInfo, error) }); ok {
		if info, err := f.Stat(); err == nil && info.IsDir() {
			return nil, 0, errors.New("this is a folder, not a file")
		} else if err == nil {
			size = min(info.Size(), maxBytes)
		}
	}
	in = bufio.NewReaderSize(&layer{r: r, left: maxLogBytes}, headBytes)
	// A server may compress a .gz file once more.
	for range 2 {
		if magic, _ := in.Peek(2); string(magic) != "\x1f\x8b" {
			break
		}
		z, err := gzip.NewReader(in)
		if err != nil {
			return nil, 0, gzipError(err)
		}
		in, size = bufio.NewReaderSize(&layer{r: z, left: maxLogBytes, gzip: true}, headBytes), min(4*size, maxBytes)
	}
	return in, size, nil
}

// A layer is an input, or what gzip makes of one. It ends at the limit for a log, and
// repeats its first error, which a look ahead would otherwise use up.
type layer struct {
	r    io.Reader
	left int64
	gzip bool
	err  error
}

func (l *layer) Read(p []byte) (n int, _ error) {
	if l.err != nil {
		return 0, l.err
	}
	n, l.err = l.r.Read(p)
	if l.left -= int64(n); l.left < 0 {
		l.err = fmt.Errorf("the log is over the limit of %d GiB; give only its newer part", maxLogBytes>>30)
	} else if l.gzip {
		l.err = gzipError(l.err)
	}
	return n, l.err
}

func gzipError(err error) error {
	if errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("the gzip data ends early; is it truncated?")
	}
	return err
}

// readLimited returns what it has read with the error for too long an input.
func readLimited(r io.Reader, expected int64) ([]byte, error) {
	data := make([]byte, 0, max(expected+1, 32<<10))
	for {
		n, err := r.Read(data[len(data):cap(data)])
		switch data = data[:len(data)+n]; {
		case len(data) > maxBytes:
			return data, fmt.Errorf("the input is over the limit of %d MiB", maxBytes>>20)
		case errors.Is(err, io.EOF):
			return data, nil
		case err != nil:
			return nil, err
		case len(data) == cap(data):
			// Few large steps: fresh memory is what a refusal's time goes on.
			next := 4 * len(data)
			if next > maxBytes/4 {
				next = maxBytes + 1
			}
			data = append(make([]byte, 0, next), data...)
		}
	}
}
