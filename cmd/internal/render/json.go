package render

import (
	"bytes"
	"encoding/json"
	"io"
	"strconv"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/quorum"
)

// JSON writes one value on one line.
func JSON[T any](w io.Writer, value T) error {
	var b bytes.Buffer
	enc := json.NewEncoder(&b)
	enc.SetEscapeHTML(false)
	if err := enc.Encode(value); err != nil {
		return err
	}
	_, err := io.WriteString(w, keytext.EscapeRunnerCommands(b.String()))
	return err
}

// SetJSON is a quorum set with the draft's field names.
type SetJSON struct {
	Threshold  int       `json:"threshold"`
	Validators []string  `json:"validators"`
	InnerSets  []SetJSON `json:"innerSets"`
}

// NewSetJSON converts a set, with empty lists in place of nulls.
func NewSetJSON(s *quorum.Set) SetJSON {
	out := SetJSON{s.Threshold, append([]string{}, s.Validators...), []SetJSON{}}
	for i := range s.InnerSets {
		out.InnerSets = append(out.InnerSets, NewSetJSON(&s.InnerSets[i]))
	}
	return out
}

// AppendJSON adds a value to a line that is built by hand.
func AppendJSON[T any](b []byte, value T) []byte {
	buf := bytes.NewBuffer(b)
	_ = JSON(buf, value) // plain data, into memory
	return bytes.TrimSuffix(buf.Bytes(), []byte("\n"))
}

// AppendNumber adds some text and then a number that is not negative.
func AppendNumber[N int | int64 | uint32 | uint64](b []byte, before string, n N) []byte {
	return strconv.AppendUint(append(b, before...), uint64(n), 10)
}
