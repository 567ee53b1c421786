package format

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"unsafe"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maxBytes limits one input, after decompression.
const maxBytes = 128 << 20

// readText reads a whole input and decodes what its byte-order mark declares.
func readText(r io.Reader) (string, error) {
	var buf bytes.Buffer
	if f, ok := r.(interface{ Stat() (fs.FileInfo, error) }); ok {
		if info, err := f.Stat(); err == nil && info.Size() <= maxBytes {
			buf = *bytes.NewBuffer(make([]byte, 0, info.Size()+bytes.MinRead))
		}
	}
	if _, err := buf.ReadFrom(io.LimitReader(r, maxBytes+1)); err != nil {
		return "", err
	}
	data := buf.Bytes()
	if len(data) > maxBytes {
		return "", fmt.Errorf("the input is over the limit of %d MiB", maxBytes>>20)
	}
	if len(data) > 0 && data[0] >= 0xEF {
		var err error
		if data, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), data); err != nil {
			return "", err
		}
	}
	// Nothing else holds data, and a copy would cost as much as parsing it.
	return unsafe.String(unsafe.SliceData(data), len(data)), nil
}
