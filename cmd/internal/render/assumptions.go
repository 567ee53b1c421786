package render

import (
	"github.com/quorate/quorate/quorum"
)

// Assumptions are what an answer rests on besides the input.
type Assumptions struct {
	Unknown      quorum.Unknown
	Down, Faulty quorum.NodeSet
	Live         bool
	CoreOnly     bool
	From         string
}

// AssumptionsJSON is the "assumptions" object of every answer.
type AssumptionsJSON struct {
	Unknown      string   `json:"unknown"`
	UnknownNodes int      `json:"unknown_nodes"`
	Down         []string `json:"down"`
	Faulty       []string `json:"faulty"`
	Live         bool     `json:"live"`
	Scope        string   `json:"scope"`
	From         string   `json:"from,omitempty"`
}

// JSON names the assumptions for programs.
func (a Assumptions) JSON(net *quorum.Network) AssumptionsJSON {
	scope := "all"
	if a.CoreOnly {
		scope = "core"
	}
	return AssumptionsJSON{a.Unknown.String(), unknownNodes(net), net.IDs(a.Down), net.IDs(a.Faulty), a.Live, scope, a.From}
}

func unknownNodes(net *quorum.Network) int {
	return net.Select(func(n *quorum.Node) bool { return n.QuorumSet == nil || n.Assumed != quorum.Offline }).Len()
}

// Assumptions writes each assumption that makes a difference.
func (p *Printer) Assumptions(a Assumptions) {
	var notes []string
	if n := unknownNodes(p.net); n > 0 {
		notes = append(notes, Count(n, "node")+" with an unknown quorum set: "+map[quorum.Unknown]string{
			quorum.Offline:   "in no quorum",
			quorum.Mirror:    "using the config's own set",
			quorum.Agreeable: "satisfied by anything",
		}[a.Unknown]+" (--unknown "+a.Unknown.String()+")")
	}
	if !a.Down.Empty() {
		// Watchers never validate, so naming them would hide the real losses.
		named := a.Down.Intersect(p.net.Select(func(n *quorum.Node) bool { return n.QuorumSet != nil }))
		if !a.Live || named.Empty() {
			notes = append(notes, Count(a.Down.Len(), "node")+" down: "+p.names(a.Down, 4))
		} else {
			notes = append(notes, Count(named.Len(), "validator")+" down: "+p.names(named, 4))
		}
	} else if a.Live {
		notes = append(notes, "no node down, since the input reports none (--live)")
	}
	if !a.Faulty.Empty() {
		notes = append(notes, Count(a.Faulty.Len(), "node")+" lying: "+p.names(a.Faulty, 4))
	}
	if a.CoreOnly {
		notes = append(notes, "only quorums and forks within the core count (--scope core)")
	}
	if a.From != "" {
		notes = append(notes, "only what "+Text(a.From)+" transitively trusts (--from)")
	}
	for i, note := range notes {
		if i == 0 {
			p.line("")
		}
		p.line("%s", faint("Assuming "+note+"."))
	}
}
