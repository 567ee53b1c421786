package render

import (
	"encoding/json"
	"io"

	"github.com/quorate/quorate/quorum"
)

// JSON writes one value on one line.
func JSON[T any](w io.Writer, value T) error {
	enc := json.NewEncoder(w)
	enc.SetEscapeHTML(false)
	return enc.Encode(value)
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
