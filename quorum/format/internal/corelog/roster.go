package corelog

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
)

// A roster makes sure that a log is one node's. Lines of two would give one node
// the other's set.
type roster struct {
	sources map[string]*service

	key     string
	source  string   // where the key was last seen
	last    *Entry   // and when
	former  []string // a node without NODE_SEED has a new key at each start
	steady  bool     // no start-up has begun since the key was seen
	called  string   // the node's name in its outputs
	renamed bool     // a start-up has come since then, under the same key
}

// A service is a source that has logged something of a quorum.
type service struct {
	line  int
	keyed bool
}

const separately = `give each node's log as a file of its own, as "docker compose logs SERVICE", "kubectl logs POD" and "journalctl -u UNIT" write it`

func several(line int, a, b string) *Error {
	return &Error{line, fmt.Sprintf("this log holds several nodes, among them %.60q and %.60q; %s", shown(a), shown(b), separately)}
}

// shown hides secrets before a name is cut short, which would keep them from being known.
func shown(name string) string {
	if name == "" {
		return "the lines without a prefix"
	}
	return keytext.HideURLs(keytext.Hide(name))
}

// see takes note of who logged an entry.
func (r *roster) see(e *Entry, source, key string) *Error {
	from := r.sources[source]
	if from == nil {
		if len(r.sources) == maxSources {
			return &Error{e.Line, fmt.Sprintf("this log holds more than %d services; %s", maxSources, separately)}
		}
		from = &service{line: e.Line}
		r.sources[source] = from
	}
	if e.Kind >= configLoad && e.Kind <= starting {
		r.steady = false
	}
	if key == "" {
		return nil
	}
	if r.key != "" && key != r.key {
		if r.steady || source != r.source || r.last.After(e) || slices.Contains(r.former, key) {
			return several(e.Line, r.key, key)
		}
		r.former, r.called = append(r.former[max(0, len(r.former)-maxSources):], r.key), ""
	}
	r.renamed = r.renamed || !r.steady
	r.key, r.source, r.last, r.steady, from.keyed = key, source, e, true, true
	return nil
}

// name takes note of what an output calls the node.
func (r *roster) name(e *Entry) *Error {
	if e.Kind == LocalNode {
		r.called = "" // behind Horizon, this is all that shows of a new key
	}
	if e.Name == "" {
		return nil
	}
	isKey := func(name string) bool { return r.key != "" && strings.HasPrefix(name, r.key) }
	switch {
	case e.Kind == Answer && r.key != "" && len(e.Name) == 56 && !isKey(e.Name):
		return several(e.Line, r.key, e.Name)
	case isKey(e.Name): // older releases print this in one place, and the config's name in another
		return nil
	case r.called != "" && r.called != e.Name && (e.Kind == Answer || !r.renamed):
		return several(e.Line, r.called, e.Name)
	}
	r.called, r.renamed = e.Name, false
	return nil
}

// settle refuses services that no key shows to be one node.
func (r *roster) settle() *Error {
	var nodes []string
	if r.key != "" {
		nodes = append(nodes, r.key)
	}
	line := 0
	for _, name := range slices.Sorted(maps.Keys(r.sources)) {
		if from := r.sources[name]; !from.keyed {
			nodes, line = append(nodes, name), max(line, from.line)
		}
	}
	if len(nodes) > 1 {
		return several(line, nodes[0], nodes[1])
	}
	return nil
}
