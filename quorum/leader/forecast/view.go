package forecast

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/internal/stellar/ledger"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/leader"
)

// A View is an election as one node, or an onlooker, sees it.
type View struct {
	Election *leader.Election
	Node     string         // empty for the onlooker
	Ratings  leader.Ratings // under the quality rule

	previous []byte
	dead     map[string]bool
	others   []*View // every validator's, for Options.AllViews
}

// keyless reports whether v is a config's own node, whose key was not given.
func (f *Forecast) keyless(v int) bool {
	return f.in.Self.Has(v) && f.in.Network.Node(v).ID == format.Unnamed
}

// watches reports whether v is a config's own node that takes no part.
func (f *Forecast) watches(v int) bool {
	n := f.in.Network.Node(v)
	return n.Role == quorum.Watcher || n.Role == quorum.Unstated && f.in.Self.Has(v) && corecfg.Of(f.in.Own()) != nil && !listsItself(n)
}

func listsItself(n *quorum.Node) bool {
	for id := range n.QuorumSet.Members() {
		if id == n.ID {
			return true
		}
	}
	return false
}

// configured says whether the set of v comes from a config, and if so whether
// that weighs leaders by the qualities from which it generates the set.
func (f *Forecast) configured(v int) (isConfig, generated bool) {
	mirrors := f.in.Network.Node(v).Assumed != quorum.Offline
	for _, doc := range slices.Backward(f.in.Documents) {
		if doc.Self != "" && (mirrors || f.in.Selves(doc).Has(v)) {
			cfg := corecfg.Of(doc)
			return cfg != nil || doc.Generated, doc.Generated && (cfg == nil || !cfg.IsValidator || !cfg.OldLeaders)
		}
	}
	return false, false
}

// elect prepares the view of node v, or with own unset that of an onlooker who
// uses its set. Qualities says whether the protocol has the quality rule.
func (f *Forecast) elect(v int, own, qualities bool) (*View, error) {
	n, view := f.in.Network.Node(v), &View{previous: f.opts.previous().value, dead: f.dead}
	c := leader.Config{Rule: f.opts.Rule, Set: n.QuorumSet, CountSlices: f.opts.CountSlices, FirstTimeout: f.opts.FirstTimeout, TimeoutIncrement: f.opts.TimeoutIncrement}
	if own {
		c.Self, view.Node = n.ID, n.ID
	}
	if c.Rule == "" && f.opts.previous().value == nil && !f.opts.Ledgers {
		c.Rule = leader.Draft
	}
	if c.Rule == leader.Quality || c.Rule == "" && qualities {
		ratings, generated := f.rate(v)
		// A validator is in its generated set. A watcher is not, and keeps to qset.
		if c.Rule == leader.Quality || generated && (!own || listsItself(n)) {
			if own && !f.watches(v) {
				ratings = ratings.Including(n)
			}
			c.Rule, c.Validators, view.Ratings = leader.Quality, ratings.Validators, ratings
		}
	}
	c.Rule = cmp.Or(c.Rule, leader.QSet)
	var err error
	if view.Election, err = leader.New(c); err != nil {
		return nil, fmt.Errorf("the quorum set of %s: %w", f.in.Network.Label(v), err)
	}
	return view, f.leaveOutKeyless(view)
}

// rate returns the ratings behind the set of v, and whether it was generated
// from them. A config's ratings are its own opinion: they carry over to another
// node only if they explain that node's set too.
func (f *Forecast) rate(v int) (leader.Ratings, bool) {
	set := f.in.Network.Node(v).QuorumSet
	ratings := leader.Rate(f.in.Network, set)
	if isConfig, generated := f.configured(v); isConfig {
		return ratings, generated
	}
	canLead := slices.ContainsFunc(ratings.Validators, func(v leader.Validator) bool { return v.Quality > quorum.Low })
	if f.in.Own() != nil && !ratings.Assumed && (!ratings.Fits || !canLead) {
		if f.unrated == nil {
			nodes := f.in.Network.Nodes()
			for i := range nodes {
				nodes[i].Quality = quorum.Unrated
			}
			f.unrated, _ = quorum.New(nodes) // as valid as it was
		}
		ratings = leader.Rate(f.unrated, set)
	}
	return ratings, ratings.Fits
}

// leaveOutKeyless keeps a stand-in key from winning slots. The node still counts
// in the others' weights, and in expected shares, which no key affects.
func (f *Forecast) leaveOutKeyless(view *View) error {
	v, ok := f.in.Network.Index(format.Unnamed)
	if !ok || !f.keyless(v) || f.opts.Shares && f.opts.Slots == nil {
		return nil
	}
	if view.Node == format.Unnamed {
		f.note("The key of self is not known, so its hashes are those of a stand-in; give the key with --self.", true)
		return nil
	}
	if slices.ContainsFunc(view.Election.Candidates(), func(c leader.Candidate) bool { return c.ID == format.Unnamed && c.Weight.Sign() > 0 }) {
		f.note("The config's own node is left out, since its key is not known: slots that it leads go to the runner-up. Give the key with --self.", true)
	}
	if view.Election = view.Election.Without(format.Unnamed); view.Election.Start(0, nil).Complete() {
		return errors.New("only the config's own node can lead, and its key is not known; give it with --self")
	}
	return nil
}

// view prepares the view that was asked for, and notes what it rests on.
func (f *Forecast) view(ctx context.Context, qualities bool) (*View, error) {
	view, err := f.elect(f.subject, f.opts.Node != "", qualities)
	if err != nil {
		return nil, err
	}
	if f.opts.CountSlices && view.Election.Rule() != leader.Draft {
		return nil, fmt.Errorf("--count-slices is for the draft's rule, not %s", view.Election.Rule())
	}
	f.noteRule(view)
	f.noteAssumptions(view)
	if f.opts.AllViews {
		err = f.addOthers(ctx, view, qualities)
	}
	return view, err
}

func (f *Forecast) noteRule(view *View) {
	const nextOnly = "Live leaders cannot be known beyond the next slot, since each slot hashes the value decided before it."
	switch live := view.Election.Rule() != leader.Draft; {
	case !live && f.opts.Rule == "" && f.opts.Shares:
		f.note("The draft's rule does not predict the live network; for that, add --rule quality or --rule qset.", true)
	case !live && f.opts.Rule == "":
		f.note("The draft's rule does not predict the live network; for that, give --previous.", true)
	case !live:
		f.note("The draft's rule does not predict the live network, and hashes no previous value.", f.opts.previous().value != nil)
	case f.opts.Ledgers || f.opts.Slots == nil:
	case f.opts.Slots.First < f.opts.Slots.Last:
		f.note(nextOnly+" Every slot here uses the same previous value.", true)
	default:
		f.note(nextOnly, false)
	}
	if view.Election.Rule() != leader.Draft && f.opts.previous().value != nil && f.opts.previous().header == nil && !ledger.IsValue(f.opts.previous().value) {
		f.note(fmt.Sprintf("The previous value (%s) is hashed as given, but it is not a ledger's scpValue or header.", prose.Count(len(f.opts.previous().value), "byte")), true)
	}
}

func (f *Forecast) noteAssumptions(view *View) {
	isConfig, _ := f.configured(f.subject)
	switch rated := byQuality(view.Ratings.Validators); {
	case view.Election.Rule() != leader.Quality:
	case view.Ratings.Assumed:
		f.note("Qualities are not in the input. Assumed from the shape of the quorum set: "+rated+".", true)
	case !isConfig:
		f.note("Qualities are assumed to be those in the input: "+rated+".", true)
	}
	if view.Node != "" && f.in.Network.Node(f.subject).Assumed != quorum.Offline {
		f.note("Assuming that "+f.in.Network.Label(f.subject)+" uses "+f.assumedSet()+".", true)
	}
}

// addOthers prepares the view of every node that takes part, as far as is known.
func (f *Forecast) addOthers(ctx context.Context, view *View, qualities bool) error {
	mirrored := 0
	for v := range f.in.Network.Len() {
		n := f.in.Network.Node(v)
		if !n.HasSet() || f.keyless(v) || f.watches(v) || n.Status == quorum.NotValidating || f.dead[n.ID] {
			continue
		}
		other, err := f.elect(v, true, qualities)
		if err = cmp.Or(ctx.Err(), err); err != nil {
			return err
		}
		if n.Assumed != quorum.Offline {
			mirrored++
		}
		if other.Ratings.Assumed {
			f.note("Each view under the quality rule takes its qualities from the shape of its own set.", false)
		}
		view.others = append(view.others, other)
	}
	if len(view.others) == 0 {
		return errors.New("--all-views: no validator in the input has a known quorum set")
	}
	if mirrored > 0 {
		f.note("Assuming "+f.assumedSet()+" for "+prose.Count(mirrored, "validator")+" whose set is unknown.", true)
	}
	return nil
}

func (f *Forecast) assumedSet() string {
	if f.in.Unknown == quorum.Tier {
		return "the quorum set that stellar-core would generate"
	}
	return "the config's own quorum set"
}

// byQuality lists the domains of each quality, the best first.
func byQuality(validators []leader.Validator) string {
	var levels []string
	for q := quorum.Critical; q >= quorum.Low; q-- {
		domains := map[string]bool{}
		for _, v := range validators {
			if v.Quality == q {
				domains[v.Domain] = true
			}
		}
		if len(domains) > 0 {
			levels = append(levels, q.String()+" for "+strings.Join(slices.Sorted(maps.Keys(domains)), ", "))
		}
	}
	return strings.Join(levels, "; ")
}
