package show

import (
	"fmt"
	"strings"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/quorum"
)

// A printer adds this package's own output to the shared printer.
type printer struct{ *render.Printer }

// show writes the quorum set of node v as a tree, and its hash or why it has none.
func (p printer) show(v int, hash, short string, noHash error) {
	n := p.Net.Node(v)
	p.Line("%s", text.Bold(p.Name(v))+p.key(v))
	p.tree(n.QuorumSet, "")
	switch {
	case noHash == nil:
		p.Line("hash %s", hash)
		if short != "" {
			p.Line("stellar-core logs this hash as %s.", short)
		}
		if short != "" && n.Report != nil && n.Report.Hash != "" && !strings.HasPrefix(n.Report.Hash, short) {
			p.Line("The node reports the hash %s, so it ran another set at that time.", text.Safe(n.Report.Hash))
		}
	case n.Report != nil && n.Report.Hash != "":
		p.Line("The node reports that its hash begins with %s, in hex.", text.Safe(n.Report.Hash))
	default:
		p.Line("There is no hash, because %s.", text.Safe(noHash.Error()))
	}
	if n.Role == quorum.Watcher {
		p.Line("The node is a watcher: it follows consensus, but sends no votes.")
	}
}

// showJSON is the answer of show. A hash is null if it is not known.
func showJSON(n *quorum.Node, hash, short string) render.Object {
	o := render.Object{
		render.Field("node", n.ID), render.Field("quorumSet", render.NewSetJSON(n.QuorumSet)),
		render.Field("hash", render.OrNull(hash)),
	}
	if n.Report != nil && n.Report.Hash != "" {
		o = append(o, render.Field("reported_hash", n.Report.Hash))
	}
	o = append(o, render.Field("short_hash", render.OrNull(short)))
	if n.Role == quorum.Watcher {
		o = append(o, render.Field("role", n.Role.String()))
	}
	return o
}

// key is a node's identity, where its name does not already say it.
func (p printer) key(v int) string {
	if id := p.Net.Node(v).ID; id != p.Net.Label(v) {
		return "  " + text.Faint(text.Safe(id))
	}
	return ""
}

func (p printer) tree(s *quorum.Set, indent string) {
	if indent == "" {
		p.Line("%s", p.heading(s))
	}
	for i := range s.Size() {
		branch, below := "├─ ", "│  "
		if i == s.Size()-1 {
			branch, below = "└─ ", "   "
		}
		if i < len(s.Validators) {
			v, _ := p.Net.Index(s.Validators[i])
			p.Unbroken(indent + branch + p.Name(v) + p.key(v) + p.health(v))
			continue
		}
		inner := &s.InnerSets[i-len(s.Validators)]
		p.Unbroken(indent + branch + p.heading(inner))
		p.tree(inner, indent+below)
	}
}

// heading names the organisation too when a set holds no other.
func (p printer) heading(s *quorum.Set) string {
	heading := fmt.Sprintf("%d of %d", s.Threshold, s.Size())
	if org := p.SoleOrganization(s); org != "" {
		heading += "  " + org
	}
	return heading
}

func (p printer) health(v int) string {
	if p.Net.Node(v).Status == quorum.NotValidating {
		return "  " + text.Caution("not validating")
	}
	return ""
}
