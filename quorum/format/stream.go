package format

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
)

// readFrom takes in an input, and reads it.
func (s *source) readFrom(r io.Reader) (*Document, *Error) {
	data, err := readAll(r)
	if err != nil {
		return nil, s.errorf("%v", err)
	}
	return s.read(data)
}

// readAll reads a whole input and undoes gzip.
func readAll(r io.Reader) ([]byte, error) {
	size := int64(0)
	if f, ok := r.(interface{ Stat() (fs.FileInfo, error) }); ok {
		if info, err := f.Stat(); err == nil && info.IsDir() {
			return nil, errors.New("this is a folder, not a file")
		} else if err == nil {
			size = min(info.Size(), maxBytes)
		}
	}
	data, err := readLimited(r, size)
	// A server may compress a .gz file once more.
	for layer := 0; err == nil && layer < 2 && bytes.HasPrefix(data, []byte("\x1f\x8b")); layer++ {
		var z *gzip.Reader
		if z, err = gzip.NewReader(bytes.NewReader(data)); err == nil {
			data, err = readLimited(z, int64(min(4*len(data), maxBytes)))
		}
		if errors.Is(err, io.ErrUnexpectedEOF) {
			err = errors.New("the gzip data ends early; is it truncated?")
		}
	}
	return data, err
}

func readLimited(r io.Reader, expected int64) ([]byte, error) {
	data := make([]byte, 0, max(expected+1, 32<<10))
	for {
		n, err := r.Read(data[len(data):cap(data)])
		switch data = data[:len(data)+n]; {
		case len(data) > maxBytes:
			return nil, fmt.Errorf("the input is over the limit of %d MiB", maxBytes>>20)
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
