package render

import (
	"fmt"

	"github.com/quorate/quorate/quorum"
)

// Show writes the quorum set of node v as a tree, and its hash or why it has none.
func (p *Printer) Show(v int, hash string, noHash error) {
	n := p.net.Node(v)
	p.line("%s", bold(p.name(v))+p.key(v))
	p.tree(n.QuorumSet, "")
	switch {
	case noHash == nil:
		p.line("hash %s", hash)
	case n.Report != nil && n.Report.Hash != "":
		p.line("The node reports that its hash begins with %s, in hex.", Text(n.Report.Hash))
	default:
		p.line("There is no hash, because %s.", Text(noHash.Error()))
	}
	if n.Role == quorum.Watcher {
		p.line("The node is a watcher: it follows consensus, but sends no votes.")
	}
}

// ShowJSON is the answer of show. The hash is null if it is not known.
func ShowJSON(n *quorum.Node, hash string) Object {
	var known *string
	if hash != "" {
		known = &hash
	}
	o := Object{Field("node", n.ID), Field("quorumSet", NewSetJSON(n.QuorumSet)), Field("hash", known)}
	if n.Report != nil && n.Report.Hash != "" {
		o = append(o, Field("reported_hash", n.Report.Hash))
	}
	if n.Role == quorum.Watcher {
		o = append(o, Field("role", n.Role.String()))
	}
	return o
}

// key is a node's identity, where its name does not already say it.
func (p *Printer) key(v int) string {
	if id := p.net.Node(v).ID; id != p.net.Label(v) {
		return "  " + faint(Text(id))
	}
	return ""
}

func (p *Printer) tree(s *quorum.Set, indent string) {
	if indent == "" {
		p.line("%s", p.heading(s))
	}
	for i := range s.Size() {
		branch, below := "├─ ", "│  "
		if i == s.Size()-1 {
			branch, below = "└─ ", "   "
		}
		if i < len(s.Validators) {
			v, _ := p.net.Index(s.Validators[i])
			p.line("%s", indent+branch+p.name(v)+p.key(v)+p.health(v))
			continue
		}
		inner := &s.InnerSets[i-len(s.Validators)]
		p.line("%s", indent+branch+p.heading(inner))
		p.tree(inner, indent+below)
	}
}

// heading names the organisation too when a set holds no other.
func (p *Printer) heading(s *quorum.Set) string {
	var members quorum.NodeSet
	for id := range s.Members() {
		v, _ := p.net.Index(id)
		members.Add(v)
	}
	text := fmt.Sprintf("%d of %d", s.Threshold, s.Size())
	if orgs := p.orgs().Touched(members); len(orgs) == 1 && !p.orgs().Group(orgs[0]).Alone {
		text += "  " + Text(p.orgs().Group(orgs[0]).Name)
	}
	return text
}

func (p *Printer) health(v int) string {
	if p.net.Node(v).Status == quorum.NotValidating {
		return "  " + caution("not validating")
	}
	return ""
}
