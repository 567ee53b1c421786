package advise

import (
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/lint"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// A State is the files after some edits, and what is found in them.
type State struct {
	Docs   []*format.Document
	drafts map[string]*cfgedit.Draft // by file
	lint   []finding.Finding

	Net   *quorum.Network // nil until it is audited, and where there is none
	Opts  measure.Options // with the node numbers of Net
	audit *Audit
	best  *measure.Standing // with the nodes back that are reported down; nil until it is compared
	fails []*rule.Rule      // the errors that diff has for the way here
}

// An Audit is what was found in a network, without the findings of lint.
type Audit struct {
	measure.Standing
	Findings []finding.Finding
	Outage   *measure.Outage
}

// A Comparison is what was found in a change.
type Comparison struct {
	Findings []finding.Finding
	// Before and After have the nodes back that are reported down.
	Before, After *measure.Standing
}

// NewState returns the state of files as they were read.
func NewState(docs []*format.Document, lint []finding.Finding) *State {
	return &State{Docs: docs, drafts: map[string]*cfgedit.Draft{}, lint: lint}
}

// InNetwork gives a state the network that its files make, and the audit of that.
func (s *State) InNetwork(net *quorum.Network, opts measure.Options, audit *Audit) {
	s.Net, s.Opts, s.audit = net, opts, audit
}

func (s *State) index(file string) int {
	return slices.IndexFunc(s.Docs, func(d *format.Document) bool { return d.Name == file && corecfg.Of(d) != nil })
}

func (s *State) document(file string) *format.Document { return s.Docs[s.index(file)] }

func (s *State) ownSet(file string) *quorum.Set { return edits.OwnSet(s.document(file)) }

// Draft returns the text of a config in this state.
func (s *State) Draft(file string) *cfgedit.Draft {
	if s.drafts[file] == nil {
		s.drafts[file] = cfgedit.New(corecfg.Of(s.document(file)))
		s.drafts[file].IsName = namesIn(s.Docs)
	}
	return s.drafts[file]
}

// namesIn returns a test for the names that the inputs give to nodes and organisations.
func namesIn(docs []*format.Document) func(string) bool {
	names := sync.OnceValue(func() map[string]bool {
		names := map[string]bool{}
		for _, doc := range docs {
			for _, n := range doc.Nodes {
				for _, name := range []string{n.Label(), n.Alias, n.HomeDomain, n.OrganizationName} {
					names[strings.ToLower(cfgedit.Plain(name))] = true
				}
			}
		}
		return names
	})
	return func(text string) bool { return names()[strings.ToLower(text)] }
}

// Findings are those of the audit and of lint, the most severe first.
func (s *State) Findings() []finding.Finding {
	all := slices.Clone(s.lint)
	if s.audit != nil {
		all = slices.Concat(s.audit.Findings, all)
	}
	finding.Sort(all)
	return all
}

// agenda is the findings in the order in which they are mended. FAILURE_SAFETY comes last,
// since it must fit the set that the other edits leave.
func (s *State) agenda() []finding.Finding {
	var first, last []finding.Finding
	for _, f := range s.Findings() {
		if f.Rule == rule.FailureSafety || f.Rule == rule.FailureSafetyZero {
			last = append(last, f)
		} else {
			first = append(first, f)
		}
	}
	return append(first, last...)
}

// find returns the first finding with a key, or nil.
func (s *State) find(k key) *finding.Finding {
	lists := [][]finding.Finding{s.lint}
	if s.audit != nil {
		lists = [][]finding.Finding{s.audit.Findings, s.lint}
	}
	for _, list := range lists {
		for i := range list {
			if keyOf(list[i]) == k {
				return new(list[i])
			}
		}
	}
	return nil
}

func (s *State) editsOther(file string) bool {
	for name, draft := range s.drafts {
		if name != file && draft.Edits() != nil {
			return true
		}
	}
	return false
}

// edit returns the state after a candidate, linted but not yet audited.
func (s *State) edit(file string, c finding.Candidate, known *edits.Directory) (*State, error) {
	draft := s.Draft(file).Clone()
	c.Edit(draft)
	if draft.Err() != nil {
		return nil, draft.Err()
	}
	doc := corecfg.Adopt(s.document(file), draft.Config)
	doc = doc.WithSelf(stillAdopting(s.document(file), draft.Config)...)
	next := &State{Docs: slices.Clone(s.Docs), drafts: maps.Clone(s.drafts)}
	next.Docs[s.index(file)], next.drafts[file] = doc, draft
	next.lint = slices.DeleteFunc(slices.Clone(s.lint), func(f finding.Finding) bool { return f.File == file })
	next.lint = append(next.lint, lint.One(doc, next.Docs, known)...)
	return next, nil
}

// stillAdopting leaves out of a config's adopters those of other home domains that an edit drops.
// They keep their sets, as they do when the edited file is read, since it would take them for its own.
func stillAdopting(doc *format.Document, edited *corecfg.Config) []string {
	if !edited.AddsSelf() || edited.Domains[edited.HomeDomain].Line == 0 {
		return doc.Selves()
	}
	return slices.DeleteFunc(doc.Selves(), func(id string) bool {
		elsewhere := func(v corecfg.Validator) bool { return v.ID == id && v.HomeDomain != edited.HomeDomain }
		return id != doc.Self && !edited.Listed(id) && slices.ContainsFunc(corecfg.Of(doc).Validators, elsewhere)
	})
}

// resolve makes the network of the edited files, under the options of an earlier state.
func (s *State) resolve(from *State, file string) (err error) {
	s.Net, s.Opts = from.Net, from.Opts
	s.Opts.Documents = s.Docs
	if measure.SameNormalForm(s.ownSet(file), from.ownSet(file)) {
		return nil
	}
	if s.Net, err = s.network(from, s.document(file)); err != nil {
		return err
	}
	s.Opts = renumbered(s.Opts, from.Net, s.Net)
	// The edit may bring in nodes that --from had left out.
	if s.Opts.Live {
		s.Opts.Down = s.Opts.Down.Union((&load.Situation{Network: s.Net}).NotValidating().Minus(s.Opts.Faulty))
	}
	return nil
}

// renumbered carries options from one network to another.
func renumbered(opts measure.Options, from, to *quorum.Network) measure.Options {
	for _, nodes := range []*quorum.NodeSet{&opts.Down, &opts.Faulty, &opts.Planned} {
		*nodes = to.Indexes(slices.Values(from.IDs(*nodes)))
	}
	return opts
}

// network loads the files again as they were loaded first. Where that is not known, it changes
// the earlier network, unless sets were assumed from the config and so change with it.
func (s *State) network(from *State, doc *format.Document) (*quorum.Network, error) {
	reload := from.Opts.Reload
	guessed := from.Net.Select(func(n *quorum.Node) bool { return n.Assumed == quorum.Mirror || n.Assumed == quorum.Tier })
	if reload == nil && !guessed.Empty() {
		reload = &load.Options{Unknown: &from.Net.Node(guessed.First()).Assumed}
	}
	if reload != nil {
		loaded, err := load.Resolve(*reload, s.Docs...)
		if err != nil {
			return nil, err
		}
		return loaded.Network, nil
	}
	nodes := from.Net.Nodes()
	for v := range from.Net.Indexes(slices.Values(doc.Selves())).All() {
		nodes[v].QuorumSet, nodes[v].AdvertisedHash = edits.OwnSet(doc), ""
	}
	return quorum.New(nodes)
}

// trustsNew reports whether an edit adds the key of another node to the quorum set.
func trustsNew(before, after *State, file string) bool {
	had := append(slices.Collect(before.ownSet(file).Members()), before.document(file).Self)
	return slices.ContainsFunc(slices.Collect(after.ownSet(file).Members()), func(id string) bool { return !slices.Contains(had, id) })
}

// A key is what stays the same of a finding while its file is edited.
type key struct {
	rule          *rule.Rule
	file, subject string
	severity      rule.Severity
}

func keyOf(f finding.Finding) key { return key{f.Rule, f.File, f.Subject, f.Severity} }

func tally(findings []finding.Finding) map[key]int {
	counts := map[key]int{}
	for _, f := range findings {
		counts[keyOf(f)] += 1 + f.Faults
	}
	return counts
}

// persists reports whether a finding is no less in a later list.
func persists(f finding.Finding, before, after []finding.Finding) bool {
	was := tally(before)[keyOf(f)]
	return was > 0 && tally(after)[keyOf(f)] >= was
}

// added returns the findings of a severity or worse that one list has more of than another.
func added(before, after []finding.Finding, least rule.Severity) []finding.Finding {
	was, is := tally(before), tally(after)
	return slices.DeleteFunc(slices.Clone(after), func(f finding.Finding) bool { return f.Severity < least || is[keyOf(f)] <= was[keyOf(f)] })
}
