package render

import (
	"slices"
	"strings"

	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// Assumptions are what an answer rests on besides the input.
type Assumptions struct {
	Unknown      quorum.Unknown
	Down, Faulty quorum.NodeSet
	Live         bool
	CoreOnly     bool
	From         string
	Counted      []*quorum.Grouping // the groups that the answer counts
}

// AssumptionsJSON is the "assumptions" object of every answer.
type AssumptionsJSON struct {
	Unknown      string       `json:"unknown"`
	UnknownNodes int          `json:"unknown_nodes"`
	Down         []string     `json:"down"`
	Faulty       []string     `json:"faulty"`
	Live         bool         `json:"live"`
	Scope        string       `json:"scope"`
	From         string       `json:"from,omitempty"`
	Watchers     []string     `json:"watchers,omitempty"`
	Joined       []joinedJSON `json:"joined,omitempty"`
}

type joinedJSON struct {
	By        string   `json:"by"`
	Group     string   `json:"group"`
	Spellings []string `json:"spellings"`
}

// JSON names the assumptions for programs.
func (a Assumptions) JSON(net *quorum.Network) AssumptionsJSON {
	scope := "all"
	if a.CoreOnly {
		scope = "core"
	}
	var joined []joinedJSON
	for _, by := range a.Counted {
		for i := range by.Len() {
			if g := by.Group(i); g.Joined != nil {
				joined = append(joined, joinedJSON{by.By(), g.ID, g.Joined})
			}
		}
	}
	return AssumptionsJSON{a.Unknown.String(), unknownNodes(net), net.IDs(a.Down), net.IDs(a.Faulty), a.Live, scope, a.From, net.IDs(net.Watchers()), joined}
}

func unknownNodes(net *quorum.Network) int {
	return net.Select(func(n *quorum.Node) bool { return n.QuorumSet == nil || n.Assumed != quorum.Offline }).Len()
}

// Assumptions writes each assumption that makes a difference.
func (p *Printer) Assumptions(a Assumptions) {
	var notes []string
	if n := unknownNodes(p.Net); n > 0 {
		notes = append(notes, prose.Count(n, "node")+" with an unknown quorum set: "+map[quorum.Unknown]string{
			quorum.Offline:   "in no quorum",
			quorum.Mirror:    p.mirrorNote(),
			quorum.Agreeable: "satisfied by anything",
			quorum.Tier:      "one top tier, with the thresholds that stellar-core generates",
		}[a.Unknown]+" (--unknown "+a.Unknown.String()+")")
	}
	if watchers := p.Net.Watchers(); !watchers.Empty() {
		notes = append(notes, prose.Count(watchers.Len(), "watcher")+", sending no votes: "+p.Names(watchers, 4)+" (--role watcher)")
	}
	for _, by := range a.Counted {
		notes = append(notes, p.groupNotes(by)...)
	}
	if !a.Down.Empty() {
		// Watchers never validate, so naming them would hide the real losses.
		named := a.Down.Intersect(p.Net.Select(func(n *quorum.Node) bool { return n.QuorumSet != nil }))
		if !a.Live || named.Empty() {
			notes = append(notes, prose.Count(a.Down.Len(), "node")+" down: "+p.Names(a.Down, 4))
		} else {
			notes = append(notes, prose.Count(named.Len(), "validator")+" down: "+p.Names(named, 4))
		}
	} else if a.Live {
		notes = append(notes, "no node down, since the input reports none (--live)")
	}
	if !a.Faulty.Empty() {
		notes = append(notes, prose.Count(a.Faulty.Len(), "node")+" lying: "+p.Names(a.Faulty, 4))
	}
	if a.CoreOnly {
		notes = append(notes, "only quorums and forks within the core count (--scope core)")
	}
	if a.From != "" {
		notes = append(notes, "only what "+text.Safe(a.From)+" transitively trusts (--from)")
	}
	for i, note := range notes {
		if i == 0 {
			p.Line("")
		}
		p.Line("%s", text.Faint("Assuming "+note+"."))
	}
}

func (p *Printer) mirrorNote() string {
	if len(p.Net.BySet(p.Net.Select(func(n *quorum.Node) bool { return n.Assumed == quorum.Mirror }))) > 1 {
		return "using the set of any config that lists it"
	}
	return "using the config's own set"
}

// groupNotes say how validators were grouped where the input left room for doubt.
func (p *Printer) groupNotes(by *quorum.Grouping) (notes []string) {
	if by.By() == "node" {
		return nil
	}
	voters := p.Net.Select((*quorum.Node).Votes)
	for _, i := range by.Touched(voters.Union(p.Net.ListedBy(voters))) {
		if g := by.Group(i); g.Joined != nil && by.By() == "org" {
			notes = append(notes, "that "+text.Safe(g.Name)+" is one organisation, since its nodes share an id or a home domain")
		} else if g.Joined != nil {
			quoted := make([]string, len(g.Joined))
			for j, spelling := range g.Joined {
				quoted[j] = `"` + text.Safe(spelling) + `"`
			}
			notes = append(notes, "one "+Noun(by)+" behind "+strings.Join(quoted[:len(quoted)-1], ", ")+" and "+quoted[len(quoted)-1])
		}
	}
	if exact := p.Net.Select(func(n *quorum.Node) bool { return slices.Contains(n.Exact, by.By()) }); !exact.Empty() {
		notes = append(notes, "the "+Noun(by)+" exactly as an overlay writes it for "+p.Names(exact, 4))
	}
	core, lacking := p.Net.Core(), quorum.NodeSet{}
	for v := range core.All() {
		if by.Group(by.Of(v)).Alone {
			lacking.Add(v)
		}
	}
	if !lacking.Empty() && !lacking.Equal(core) && by.By() != "archive" {
		notes = append(notes, "a separate "+Noun(by)+" for each core node that gives none: "+p.Names(lacking, 4))
	}
	return notes
}
