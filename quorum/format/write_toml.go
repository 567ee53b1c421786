package format

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

func tomlKey(s string) string {
	if tomltree.IsBareKey(s) && !tomltree.IsTemplate(s) {
		return s
	}
	return quote(s)
}

// tomlList keeps a short list on one line.
func tomlList(items []string) string {
	quoted := quoteAll(items)
	if line := strings.Join(quoted, ", "); len(line) <= 86 {
		return "[" + line + "]"
	}
	return "[\n  " + strings.Join(quoted, ",\n  ") + ",\n]"
}

// handles returns the nodes that a native file can call by their name: those
// whose name is no other node's name or identity.
func (w *writer) handles() map[string]string {
	uses, handles := map[string]int{}, map[string]string{}
	for v := range w.net.Len() {
		uses[w.net.Node(v).Name]++
		uses[w.net.Node(v).ID]++
	}
	for v := range w.net.Len() {
		if n := w.net.Node(v); n.Name != "" && uses[n.Name] == 1 && n.Name == strings.TrimSpace(n.Name) {
			handles[n.ID] = n.Name
		}
	}
	return handles
}

func (w *writer) native() error {
	handles := w.handles()
	handle := func(id string) string { return cmp.Or(handles[id], id) }
	table, nodes := newSetTable(w.net, handle), w.net.Nodes()
	for _, n := range nodes {
		if n.QuorumSet != nil {
			table.whole(n.QuorumSet)
		}
	}
	w.printf("quorate = %d\n", nativeVersion)
	if w.Node != "" {
		w.printf("self = %s\n", quote(handle(w.Node)))
	}
	if !w.Date.IsZero() {
		w.printf("date = %s\n", quote(w.date()))
	}
	if w.NetworkID != "" {
		w.printf("network_id = %s\n", quote(w.NetworkID))
	}
	for _, set := range table.sets {
		w.printf("\n[sets.%s]\nthreshold = %d\nmembers = %s\n", tomlKey(set.name), set.threshold, tomlList(set.members))
	}
	slices.SortFunc(nodes, func(a, b quorum.Node) int { return cmp.Compare(handle(a.ID), handle(b.ID)) })
	for _, n := range nodes {
		w.printf("\n[nodes.%s]\n", tomlKey(handle(n.ID)))
		if handles[n.ID] != "" {
			w.printf("key = %s\n", quote(n.ID))
			n.Name = ""
		}
		if n.QuorumSet != nil {
			w.printf("trusts = %s\n", quote(table.whole(n.QuorumSet)))
		}
		quality := n.Quality.String()
		for _, field := range append(textFields(&n), textField{"quality", &quality}) {
			if *field.value != "" {
				w.printf("%s = %s\n", field.key, quote(*field.value))
			}
		}
		if n.Role == quorum.Watcher {
			w.printf("role = %s\n", quote(n.Role.String()))
		}
		if len(n.Exact) > 0 {
			w.printf("exact = %s\n", tomlList(n.Exact))
		}
		if n.Status != quorum.Unreported {
			w.printf("validating = %t\n", n.Status == quorum.Validating)
		}
		for _, key := range slices.Sorted(maps.Keys(n.Fields)) {
			w.printf("fields.%s = %s\n", tomlKey(key), quote(n.Fields[key]))
		}
	}
	return w.room()
}

// stanza writes the [QUORUM_SET] tables of a stellar-core.cfg.
func (w *writer) stanza(set *quorum.Set) error {
	if depth := set.Depth(); depth > corecfg.MaxDepth {
		return fmt.Errorf("the quorum set has %d levels below the top, and stellar-core takes %d", depth, corecfg.MaxDepth)
	}
	seen := map[string]bool{}
	for id := range set.Members() {
		if seen[id] {
			v, _ := w.net.Index(id)
			return fmt.Errorf("the quorum set lists %s twice, which stellar-core refuses", w.net.Label(v))
		}
		seen[id] = true
	}
	if len(seen) > corecfg.MaxKeys {
		return fmt.Errorf("the quorum set has %d keys, and stellar-core takes %d", len(seen), corecfg.MaxKeys)
	}
	return w.stanzaLevel(set, "QUORUM_SET", newSetTable(w.net, func(id string) string { return id }))
}

func (w *writer) stanzaLevel(set *quorum.Set, path string, names *setTable) error {
	if set.Size() == 0 {
		return errors.New("an inner set has no members, which stellar-core refuses")
	}
	percent, ok := corecfg.Percent(set.Threshold, set.Size())
	if !ok {
		return fmt.Errorf("no THRESHOLD_PERCENT gives %d of %d", set.Threshold, set.Size())
	}
	w.printf("[%s]\nTHRESHOLD_PERCENT=%d # %d of %d\n", path, percent, set.Threshold, set.Size())
	if len(set.Validators) > 0 {
		w.WriteString("VALIDATORS=[\n")
		for _, id := range set.Validators {
			// Names go in comments, where they cannot clash with NODE_NAMES.
			v, _ := w.net.Index(id)
			switch n := w.net.Node(v); {
			case id == Unnamed:
				w.WriteString("  \"$self\",\n")
			case n.Name != "" || n.Alias != "" || !keytext.IsKey(id):
				w.printf("  \"%s\", # %s\n", w.key(id), strings.Trim(quote(n.Label()), `"`))
			default:
				w.printf("  \"%s\",\n", id)
			}
		}
		w.WriteString("]\n")
	}
	for i := range set.InnerSets {
		w.WriteByte('\n')
		if err := w.stanzaLevel(&set.InnerSets[i], path+"."+tomlKey(names.unused(names.stem(&set.InnerSets[i]))), names); err != nil {
			return err
		}
	}
	return nil
}
