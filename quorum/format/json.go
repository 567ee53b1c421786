package format

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format/internal/jsonscan"
)

// jsonReader holds what the readers of the JSON formats share.
type jsonReader struct {
	*jsonscan.Scanner
	src    *source
	doc    *Document
	listed map[string]bool
	recent []recentSet
	folded [32]byte
	date   string // the latest time in a snapshot, as written

	// What stellar-core's output says beside the sets.
	said           *quorum.Report
	agreeing       []string
	countsAgreeing bool // as versions before 18.5 do
	checker        quorum.Checker
	checked        bool
	emptySides     bool
	scp            scpState
}

func (s *source) json(offset int) *jsonReader {
	return &jsonReader{Scanner: jsonscan.New(s.text, offset), src: s, doc: &Document{}, listed: map[string]bool{}}
}

func (r *jsonReader) finish(f Format) (*Document, *Error) {
	if r.Err() == nil && len(r.doc.Nodes)+len(r.doc.Organizations) == 0 {
		r.Fail(0, "the input lists no nodes")
	}
	if err := r.Err(); err != nil {
		return nil, cmp.Or(r.src.conflict(), r.src.errorAt(err.Offset, err.Cause))
	}
	r.doc.Format = f
	r.doc.Date, _ = time.Parse(time.RFC3339, r.date) // without one, the date is not known
	return r.doc, nil
}

// fold drops letter case, spaces and underscores from a field name.
func (r *jsonReader) fold(key string) []byte {
	out := r.folded[:0]
	for i := 0; i < len(key) && len(out) < len(r.folded); i++ {
		if key[i] != '_' && key[i] != ' ' {
			out = append(out, key[i]|0x20)
		}
	}
	return out
}

func (r *jsonReader) check(offset int, err error) {
	if err != nil {
		r.Fail(offset, err.Error())
	}
}

func (r *jsonReader) label() string { return keytext.Hide(strings.TrimSpace(r.Scalar())) }

func (r *jsonReader) identity() string {
	start := r.Offset()
	id, err := r.src.identity(r.Text())
	r.check(start, err)
	return id
}

func (r *jsonReader) identities() []string {
	var ids []string
	for i := range r.Array() {
		if i == 0 {
			ids = make([]string, 0, 3)
		}
		ids = append(ids, r.identity())
	}
	return ids
}

func (r *jsonReader) add(offset int, node *quorum.Node) {
	if r.listed[node.ID] {
		r.Fail(offset, fmt.Sprintf("node %q is listed twice", node.ID))
	}
	r.listed[node.ID] = true
	// Fresh memory is slow, so the list grows once, to what the text so far suggests.
	if n := len(r.doc.Nodes); n == cap(r.doc.Nodes) && n >= 16 {
		r.doc.Nodes = slices.Grow(r.doc.Nodes, min(int(int64(n)*int64(len(r.src.text)-offset)/int64(offset+1))+n/4, quorum.MaxNodes))
	}
	r.doc.Nodes = append(r.doc.Nodes, *node)
}

// once refuses a repeated field, and reports whether a value other than null follows.
func (r *jsonReader) once(key string, seen *bool) bool {
	if *seen {
		r.Fail(r.Offset(), fmt.Sprintf("%q is given twice", key))
	}
	*seen = !r.Null()
	return *seen
}

// enter accounts for one level of a quorum set and returns where it starts.
func (r *jsonReader) enter(level int) int {
	start := r.Offset()
	if level > quorum.MaxDepth {
		r.check(start, errTooDeep())
	}
	r.check(start, r.src.count(1))
	return start
}

// skipInSet passes over an unknown field of a quorum set, unless it may be a
// misspelt list of members.
func (r *jsonReader) skipInSet(key, expected string) {
	if c := r.Peek(); c == '[' || c == '{' {
		r.Fail(r.Offset(), fmt.Sprintf("unknown field %q in a quorum set; expected %s", key, expected))
	}
	r.Skip()
}

// skipInNode passes over an unknown field of a node, unless it may be its
// quorum set under another name.
func (r *jsonReader) skipInNode(key, expected string) {
	if r.Peek() == '{' {
		if name := string(r.fold(key)); strings.HasPrefix(name, "q") || strings.Contains(name, "quorumset") || strings.Contains(name, "qset") {
			r.Fail(r.Offset(), fmt.Sprintf("unknown field %q, so no quorum set was read for this node; did you mean %q?", key, expected))
		}
	}
	r.Skip()
}

// A recentSet lets nodes with the same text share one set, parsed once.
type recentSet struct {
	text string
	set  *quorum.Set
	hash string
}

// sharedSet reads a node's set with parse. One without members is unknown.
func (r *jsonReader) sharedSet(parse func(level int, hash *string) quorum.Set) recentSet {
	rest := r.Rest()
	for i := len(r.recent) - 1; i >= 0; i-- {
		if known := r.recent[i]; strings.HasPrefix(rest, known.text) {
			r.Advance(len(known.text))
			return known
		}
	}
	defer r.src.oneSet()()
	start, found := r.Offset(), recentSet{}
	if set := parse(1, &found.hash); set.Size() > 0 {
		found.set = &set
	} else if r.src.noteEmptySet(set.Threshold); set.Threshold == 0 && strings.Contains(r.Since(start), "0") {
		r.src.warnf("line %d: a quorum set of 0 of no members was taken to be unknown, and not to be satisfied by anything", r.src.lineAt(start))
	}
	if r.Err() == nil {
		found.text = r.Since(start)
		r.recent = append(r.recent[max(0, len(r.recent)-31):], found)
	}
	return found
}
