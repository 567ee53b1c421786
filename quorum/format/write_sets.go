package format

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/quorate/quorate/quorum"
)

// A setTable names each distinct set once, inner sets before those that use them.
type setTable struct {
	net    *quorum.Network
	orgs   *quorum.Grouping
	handle func(id string) string // what the file calls a node
	sets   []tableEntry
	names  map[string]string // by content
	wholes map[*quorum.Set]string
	taken  map[string]bool
	uses   map[string]int // of each stem
}

type tableEntry struct {
	name      string
	threshold int
	members   []string
}

func newSetTable(net *quorum.Network, handle func(id string) string) *setTable {
	t := &setTable{
		net: net, orgs: net.Organizations(), handle: handle,
		names: map[string]string{}, wholes: map[*quorum.Set]string{}, taken: map[string]bool{}, uses: map[string]int{},
	}
	for v := range net.Len() {
		t.taken[net.Node(v).ID], t.taken[handle(net.Node(v).ID)] = true, true
	}
	return t
}

// whole names a node's own set.
func (t *setTable) whole(s *quorum.Set) string {
	if t.wholes[s] == "" {
		t.wholes[s] = t.name(s)
	}
	return t.wholes[s]
}

func (t *setTable) name(s *quorum.Set) string {
	members := make([]string, 0, s.Size())
	for _, id := range s.Validators {
		members = append(members, t.handle(id))
	}
	for i := range s.InnerSets {
		members = append(members, t.name(&s.InnerSets[i]))
	}
	content := fmt.Sprintf("%d%q", s.Threshold, members)
	if t.names[content] == "" {
		t.names[content] = t.unused(t.stem(s))
		t.sets = append(t.sets, tableEntry{t.names[content], s.Threshold, members})
	}
	return t.names[content]
}

func (t *setTable) unused(stem string) string {
	name := stem
	for t.taken[name] || name == "set" {
		t.uses[stem]++
		if name = fmt.Sprintf("set-%d", t.uses[stem]); stem != "set" {
			name = stem + "-" + name
		}
	}
	t.taken[name] = true
	return name
}

// stem is the name of the organisation whose nodes alone are in s, or "set".
func (t *setTable) stem(s *quorum.Set) string {
	var members quorum.NodeSet
	for _, id := range s.Validators {
		v, _ := t.net.Index(id)
		members.Add(v)
	}
	orgs := t.orgs.Touched(members)
	if len(s.InnerSets) > 0 || len(orgs) != 1 || t.orgs.Group(orgs[0]).Alone {
		return "set"
	}
	name := strings.ToLower(t.orgs.Group(orgs[0]).Name)
	words := strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	if stem := strings.Join(words, "-"); stem != "" && len(stem) < 36 {
		return stem
	}
	return "set"
}
