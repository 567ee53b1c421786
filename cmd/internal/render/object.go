package render

import (
	"bytes"
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/cmd/internal/text"
)

// An Object is a JSON object that keeps its keys in order, so that flags can add
// keys to an answer.
type Object []Member

// A Member is one key of an Object.
type Member struct {
	key    string
	encode func(*bytes.Buffer) error
}

// Field returns a member with any value that encoding/json takes.
func Field[T any](key string, value T) Member {
	return Member{key, func(b *bytes.Buffer) error { return JSON(b, value) }}
}

// MarshalJSON implements [json.Marshaler].
func (o Object) MarshalJSON() ([]byte, error) {
	b := bytes.NewBufferString("{")
	for i, m := range o {
		if i > 0 {
			b.WriteByte(',')
		}
		b.WriteString(strconv.Quote(m.key) + ":")
		if err := m.encode(b); err != nil {
			return nil, err
		}
	}
	return append(b.Bytes(), '}'), nil
}

// Row returns the values of some keys as CSV cells. A list of strings is joined
// with semicolons, null is empty, and anything nested stays JSON.
func (o Object) Row(keys []string) []string {
	row := make([]string, len(keys))
	for _, m := range o {
		var b bytes.Buffer
		i := slices.Index(keys, m.key)
		if i < 0 || m.encode(&b) != nil {
			continue
		}
		var list []string
		if json.Unmarshal(b.Bytes(), &list) == nil {
			row[i] = strings.Join(list, ";")
		} else if json.Unmarshal(b.Bytes(), &row[i]) != nil {
			row[i] = strings.TrimSpace(b.String())
		}
		row[i] = text.Cell(row[i])
	}
	return row
}
