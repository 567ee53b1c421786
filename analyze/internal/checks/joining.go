package checks

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/internal/stellar/probe"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// A Fitness says whether an organisation is fit for the top tier. Package audit documents its fields.
type Fitness struct {
	Organization string
	Fit, Unfit   bool
	Validators   quorum.NodeSet
}

// A requirement is one thing that a validator needs in order to count towards its organisation's fitness.
type requirement struct {
	met, failed quorum.NodeSet // of any other node it is not known
	fault       string         // what the nodes that fail have wrong
	question    string         // what is not known of the others
}

// requirements come in the order in which a node's shortfall is told.
func (s *Survey) requirements(org quorum.NodeSet) []requirement {
	var published quorum.NodeSet
	for _, doc := range s.Opts.Documents {
		if doc.Kind() == format.KindPublished {
			published = published.Union(s.nodesOf(doc, func(*quorum.Node) bool { return true }).Intersect(org))
		}
	}
	member := requirement{published, org.Minus(published), "not in its stellar.toml", "membership"}
	if published.Empty() {
		member.met, member.failed = s.confirmed(org), quorum.NodeSet{}
	}
	validating := s.Net.Select(func(n *quorum.Node) bool { return n.Status == quorum.Validating })
	stopped := s.NotValidating().Union(s.Net.Watchers()).Union(s.Opts.Down).Union(s.Opts.Faulty)
	all, working := s.archives()
	current, bare := s.archivesSeen()
	var repeats quorum.NodeSet
	byURL, _ := s.Net.GroupBy("archive") // a built-in attribute cannot fail
	usable := org.Minus(member.failed).Minus(stopped)
	for _, i := range byURL.Touched(usable) {
		sharing := quorum.NewNodeSet(byURL.Group(i).Nodes...).Intersect(usable)
		repeats = repeats.Union(sharing.Minus(quorum.NewNodeSet(sharing.First())))
	}
	return []requirement{
		member,
		{validating, stopped, "not validating", "health"},
		{all, bare.Minus(all), "no archive", "archive"},
		{current, all.Minus(working), "an archive that is broken or out of date", "archive state"},
		{org, repeats, "the same archive as another", ""},
	}
}

// confirmed returns the nodes to which a crawler gave the organisation's id, since any node can claim its home domain.
// Where a claim has joined two ids, it cannot be told which is meant.
func (n network) confirmed(org quorum.NodeSet) quorum.NodeSet {
	nodes := org.Intersect(n.Net.Select(func(node *quorum.Node) bool { return node.OrganizationID != "" }))
	for v := range nodes.All() {
		if n.Net.Node(v).OrganizationID != n.Net.Node(nodes.First()).OrganizationID {
			return quorum.NodeSet{}
		}
	}
	return nodes
}

func (n network) nodesOf(doc *format.Document, keep func(*quorum.Node) bool) (nodes quorum.NodeSet) {
	for i := range doc.Nodes {
		if v, ok := n.Net.Index(doc.Nodes[i].ID); ok && keep(&doc.Nodes[i]) {
			nodes.Add(v)
		}
	}
	return nodes
}

// archivesSeen returns the nodes whose archive a probe or a snapshot shows to be current, and
// those that have none in a snapshot that names archives.
func (n network) archivesSeen() (current, bare quorum.NodeSet) {
	for _, doc := range n.Opts.Documents {
		if !edits.IsSnapshot(doc) || !slices.ContainsFunc(doc.Nodes, func(n quorum.Node) bool { return n.HistoryURL != "" }) {
			continue
		}
		bare = bare.Union(n.nodesOf(doc, func(seen *quorum.Node) bool { return seen.HistoryURL == "" && seen.QuorumSet != nil }))
		// What a crawler saw says nothing of another archive that a later file gives.
		current = current.Union(n.nodesOf(doc, func(seen *quorum.Node) bool {
			v, _ := n.Net.Index(seen.ID)
			same := strings.TrimRight(seen.HistoryURL, "/") == strings.TrimRight(n.Net.Node(v).HistoryURL, "/")
			return same && seen.Fields["isFullValidator"] == "true"
		}))
	}
	if n.Opts.Probe != nil {
		for _, a := range n.Opts.Probe.Archives {
			if a.State == probe.Current {
				current.Add(a.Node)
			}
		}
	}
	return current, bare
}

// An assessment is how an organisation's nodes stand against the requirements.
type assessment struct {
	net            *quorum.Network
	sure, possible quorum.NodeSet // those known to meet them all, and those not known to fail one
	faults         []string
	gaps           []gap
}

// A gap is what the input does not show of some nodes.
type gap struct {
	nodes     quorum.NodeSet
	questions []string
}

func (a *assessment) ask(question string, nodes quorum.NodeSet) {
	if i := slices.IndexFunc(a.gaps, func(g gap) bool { return g.nodes.Equal(nodes) }); i >= 0 {
		a.gaps[i].questions = append(a.gaps[i].questions, question)
	} else if !nodes.Empty() {
		a.gaps = append(a.gaps, gap{nodes, []string{question}})
	}
}

// hold narrows the nodes to those that count, and reports whether enough are sure to.
func (a *assessment) hold(requirements []requirement) bool {
	var failures []string
	for _, r := range requirements {
		if failed := a.possible.Intersect(r.failed); !failed.Empty() {
			failures = append(failures, fmt.Sprintf("%s (%s)", prose.Labels(a.net, failed, 6), r.fault))
		}
		a.sure, a.possible = a.sure.Intersect(r.met).Minus(r.failed), a.possible.Minus(r.failed)
	}
	for _, r := range requirements {
		a.ask(r.question, a.possible.Minus(r.met))
	}
	if n := a.possible.Len(); n < corecfg.Redundancy {
		fault := fmt.Sprintf("it needs %d running validators with a current archive each, and has at most %d", corecfg.Redundancy, n)
		if failures != nil {
			fault += ", not counting " + strings.Join(failures, " and ")
		}
		a.faults = append(a.faults, fault)
	}
	return a.sure.Len() >= corecfg.Redundancy
}

// spread reports whether the nodes that count are sure to differ in an attribute.
func (a *assessment) spread(attribute, noun string) bool {
	by, _ := a.net.GroupBy(attribute) // a built-in attribute cannot fail
	var unplaced quorum.NodeSet
	for v := range a.possible.All() {
		if by.Group(by.Of(v)).Alone {
			unplaced.Add(v)
		}
	}
	a.ask(noun, unplaced)
	if groups := by.Touched(a.possible); unplaced.Empty() && len(groups) == 1 && a.possible.Len() > 1 {
		a.faults = append(a.faults, fmt.Sprintf("%s share one %s, %s", prose.Labels(a.net, a.possible, 6), noun, by.Group(groups[0]).Name))
	}
	return len(by.Touched(a.sure.Minus(unplaced))) > 1
}

// findFitness calls an organisation fit only on what is known, and unfit only if nothing unknown could make it fit.
func (s *Survey) findFitness() (_ *Fitness, found []finding.Finding) {
	org, orgs := s.Net.Indexes(slices.Values(s.Opts.Organization)), s.Net.Organizations()
	if org.Empty() {
		return nil, nil
	}
	a := &assessment{net: s.Net, sure: org, possible: org}
	enough := a.hold(s.requirements(org))
	isps := a.spread("isp", "ISP")
	countries := a.spread("country", "country")
	f := &Fitness{Organization: orgs.Group(orgs.Of(org.First())).Name, Fit: enough && isps && countries, Validators: a.sure}
	var unknown []string
	for _, g := range a.gaps {
		unknown = append(unknown, fmt.Sprintf("%s (%s)", prose.Labels(s.Net, g.nodes, 6), strings.Join(g.questions, ", ")))
	}
	if s.known.IsOld() {
		f.Fit = false
		unknown = append(unknown, "what has changed since the snapshot, which is over a week old")
	}
	if org.Len() < len(s.Opts.Organization) {
		unknown = append(unknown, "the validators that --from leaves out")
	} else if f.Unfit = a.faults != nil; f.Unfit {
		found = finding.New(rule.TopTierUnfit, f.Organization+" is not fit for the top tier: "+strings.Join(a.faults, "; "),
			"run three validators, each with its own archive, across at least two ISPs and two countries").List()
	}
	if !f.Fit && unknown != nil {
		message := "the input does not show all that the fitness of " + f.Organization + " rests on: " + strings.Join(unknown, "; ")
		found = append(found, finding.New(rule.FitnessUnknown, message,
			"once the validators run, give a fresh snapshot and the stellar.toml; --probe asks the archives"))
	}
	return f, found
}

func (s *Survey) fitness() []finding.Finding { return s.shortfalls }

// untrusted names the operator's validators that count in no other organisation's quorum set.
func (s *Survey) untrusted() []finding.Finding {
	own, orgs := s.selves().Union(s.Net.Indexes(slices.Values(s.Opts.Organization))), s.Net.Organizations()
	homes := orgs.Touched(own)
	_, unnamed := s.Net.Index(format.Unnamed)
	partial := s.Opts.Reload != nil && s.Opts.Reload.From != ""
	if len(homes) != 1 || unnamed || partial || !slices.ContainsFunc(s.Opts.Documents, edits.IsSnapshot) {
		return nil
	}
	others := s.Net.Select(measure.IsKnown).Minus(quorum.NewNodeSet(orgs.Group(homes[0]).Nodes...))
	// Of an organisation's nodes, those that are retired are no news.
	idle := s.Net.Watchers().Union(s.NotValidating().Minus(s.presumedUp()))
	alone := own.Minus(idle).Minus(s.Net.ListedBy(others))
	if alone.Empty() || others.Empty() {
		return nil
	}
	message := "no node of another organisation trusts " + prose.Labels(s.Net, alone, 6)
	return finding.New(rule.Untrusted, message, "its votes count only for those who list it, so ask other operators to add it").List()
}

// newcomers names the validators that the top tier comes to list, and that do not adopt its config with it.
func (n network) newcomers() []finding.Finding {
	doc := (&load.Situation{Documents: n.Opts.Documents}).Own()
	if doc == nil || corecfg.OriginOf(doc).TierSet == nil {
		return nil
	}
	self, ok := n.Net.Index(doc.Self)
	if !ok || n.Net.Node(self).QuorumSet == nil {
		return nil
	}
	set := n.Net.Node(self).QuorumSet
	apart := n.Net.Select(func(n *quorum.Node) bool { return !measure.IsKnown(n) || !measure.SameNormalForm(n.QuorumSet, set) })
	nodes := n.Net.Indexes(set.Members()).Minus(n.Net.Indexes(corecfg.OriginOf(doc).TierSet.Members())).Intersect(apart)
	if nodes.Empty() {
		return nil
	}
	message := fmt.Sprintf("top-tier is the tier as it is now, so %s: %s",
		count(nodes.Len(), "newcomer stays on another set", "newcomers stay on other sets"), prose.Brief(n.Net, nodes, 12))
	return finding.New(rule.Newcomers, message, "'quorate plan' takes them in; to have them adopt the config here, add them to --self").List()
}
