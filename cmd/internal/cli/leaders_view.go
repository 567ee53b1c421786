package cli

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/internal/corecfg"
	"github.com/quorate/quorate/internal/ledger"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/leader"
)

// A leaderView is an election as one node, or an onlooker, sees it.
type leaderView struct {
	election *leader.Election
	node     string         // empty for the onlooker
	ratings  leader.Ratings // under the quality rule
	others   []*leaderView  // every validator's, for --all-views
}

// leaderSubject returns the node whose quorum set is used: the named one, or
// for the onlooker one with the core's most common set. A config decides only
// when it is all there is, since it may be a watcher's.
func (in *input) leaderSubject(name string) (int, error) {
	if name == "" {
		if v, err := in.Typical(); err == nil {
			return v, nil
		}
	}
	v, err := in.subject(name)
	if err == nil && !in.Network.Node(v).HasSet() {
		err = fmt.Errorf("the quorum set of %s is unknown", in.Network.Label(v))
	}
	return v, err
}

// keyless reports whether v is a config's own node, whose key was not given.
func (in *input) keyless(v int) bool {
	return in.Self.Has(v) && in.Network.Node(v).ID == format.Unnamed
}

// watches reports whether v is a config's own node that takes no part.
func (in *input) watches(v int) bool {
	n := in.Network.Node(v)
	return n.Role == quorum.Watcher || n.Role == quorum.Unstated && in.Self.Has(v) && corecfg.Of(in.Own()) != nil && !listsItself(n)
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
func (in *input) configured(v int) (isConfig, generated bool) {
	mirrors := in.Network.Node(v).Assumed != quorum.Offline
	for _, doc := range slices.Backward(in.Documents) {
		if doc.Self != "" && (mirrors || in.Selves(doc).Has(v)) {
			cfg := corecfg.Of(doc)
			return cfg != nil || doc.Generated, doc.Generated && (cfg == nil || !cfg.IsValidator || !cfg.OldLeaders)
		}
	}
	return false, false
}

// elect prepares the view of node v, or with own unset that of an onlooker who
// uses its set. Qualities says whether the protocol has the quality rule.
func (r *leadersRun) elect(v int, own, qualities bool) (*leaderView, error) {
	n, view := r.in.Network.Node(v), &leaderView{}
	c := leader.Config{Rule: r.chosen, Set: n.QuorumSet, CountSlices: r.countSlices, FirstTimeout: r.first, TimeoutIncrement: r.increment}
	if own {
		c.Self, view.node = n.ID, n.ID
	}
	if c.Rule == "" && r.value == nil && len(r.ledgers) == 0 {
		c.Rule = leader.Draft
	}
	if c.Rule == leader.Quality || c.Rule == "" && qualities {
		ratings, generated := r.rate(v)
		// A validator is in its generated set. A watcher is not, and keeps to qset.
		if c.Rule == leader.Quality || generated && (!own || listsItself(n)) {
			if own && !r.in.watches(v) {
				ratings = ratings.Including(n)
			}
			c.Rule, c.Validators, view.ratings = leader.Quality, ratings.Validators, ratings
		}
	}
	c.Rule = cmp.Or(c.Rule, leader.QSet)
	var err error
	if view.election, err = leader.New(c); err != nil {
		return nil, fmt.Errorf("the quorum set of %s: %w", r.in.Network.Label(v), err)
	}
	return view, r.leaveOutKeyless(view)
}

// rate returns the ratings behind the set of v, and whether it was generated
// from them. A config's ratings are its own opinion: they carry over to another
// node only if they explain that node's set too.
func (r *leadersRun) rate(v int) (leader.Ratings, bool) {
	set := r.in.Network.Node(v).QuorumSet
	ratings := leader.Rate(r.in.Network, set)
	if isConfig, generated := r.in.configured(v); isConfig {
		return ratings, generated
	}
	canLead := slices.ContainsFunc(ratings.Validators, func(v leader.Validator) bool { return v.Quality > quorum.Low })
	if r.in.Own() != nil && !ratings.Assumed && (!ratings.Fits || !canLead) {
		if r.unrated == nil {
			nodes := r.in.Network.Nodes()
			for i := range nodes {
				nodes[i].Quality = quorum.Unrated
			}
			r.unrated, _ = quorum.New(nodes) // as valid as it was
		}
		ratings = leader.Rate(r.unrated, set)
	}
	return ratings, ratings.Fits
}

// leaveOutKeyless keeps a stand-in key from winning slots. The node still counts
// in the others' weights, and in expected shares, which no key affects.
func (r *leadersRun) leaveOutKeyless(view *leaderView) error {
	v, ok := r.in.Network.Index(format.Unnamed)
	if !ok || !r.in.keyless(v) || r.share && !r.hasSlot {
		return nil
	}
	if view.node == format.Unnamed {
		r.note("The key of self is not known, so its hashes are those of a stand-in; give the key with --self.", true)
		return nil
	}
	if slices.ContainsFunc(view.election.Candidates(), func(c leader.Candidate) bool { return c.ID == format.Unnamed && c.Weight.Sign() > 0 }) {
		r.note("The config's own node is left out, since its key is not known: slots that it leads go to the runner-up. Give the key with --self.", true)
	}
	if view.election = view.election.Without(format.Unnamed); view.election.Start(0, nil).Complete() {
		return errors.New("only the config's own node can lead, and its key is not known; give it with --self")
	}
	return nil
}

// view prepares the view that was asked for, and notes what it rests on.
func (r *leadersRun) view(qualities bool) (*leaderView, error) {
	view, err := r.elect(r.subject, r.node != "", qualities)
	if err != nil {
		return nil, err
	}
	if r.countSlices && view.election.Rule() != leader.Draft {
		return nil, fmt.Errorf("--count-slices is for the draft's rule, not %s", view.election.Rule())
	}
	r.noteRule(view)
	r.noteAssumptions(view)
	if r.allViews {
		err = r.addOthers(view, qualities)
	}
	return view, err
}

func (r *leadersRun) noteRule(view *leaderView) {
	const nextOnly = "Live leaders cannot be known beyond the next slot, since each slot hashes the value decided before it."
	switch live := view.election.Rule() != leader.Draft; {
	case !live && r.chosen == "" && r.share:
		r.note("The draft's rule does not predict the live network; for that, add --rule quality or --rule qset.", false)
	case !live && r.chosen == "":
		r.note("The draft's rule does not predict the live network; for that, give --previous.", false)
	case !live:
		r.note("The draft's rule does not predict the live network, and hashes no previous value.", r.value != nil)
	case len(r.ledgers) > 0 || !r.hasSlot:
	case r.from < r.to:
		r.note(nextOnly+" Every slot here uses the same previous value.", true)
	default:
		r.note(nextOnly, false)
	}
	if view.election.Rule() != leader.Draft && r.value != nil && r.header == nil && !ledger.IsValue(r.value) {
		r.note(fmt.Sprintf("The previous value (%s) is hashed as given, but it is not a ledger's scpValue or header.", render.Count(len(r.value), "byte")), true)
	}
}

func (r *leadersRun) noteAssumptions(view *leaderView) {
	isConfig, _ := r.in.configured(r.subject)
	switch qualities := render.Qualities(view.ratings.Validators); {
	case view.election.Rule() != leader.Quality:
	case view.ratings.Assumed:
		r.note("Qualities are not in the input. Assumed from the shape of the quorum set: "+qualities+".", true)
	case !isConfig:
		r.note("Qualities are assumed to be those in the input: "+qualities+".", true)
	}
	if view.node != "" && r.in.Network.Node(r.subject).Assumed != quorum.Offline {
		r.note("Assuming that "+r.in.Network.Label(r.subject)+" uses "+r.assumedSet()+".", true)
	}
}

// addOthers prepares the view of every node that takes part, as far as is known.
func (r *leadersRun) addOthers(view *leaderView, qualities bool) error {
	mirrored := 0
	for v := range r.in.Network.Len() {
		n := r.in.Network.Node(v)
		if !n.HasSet() || r.in.keyless(v) || r.in.watches(v) || n.Status == quorum.NotValidating {
			continue
		}
		other, err := r.elect(v, true, qualities)
		if err = cmp.Or(r.cmd.Context().Err(), err); err != nil {
			return err
		}
		if n.Assumed != quorum.Offline {
			mirrored++
		}
		if other.ratings.Assumed {
			r.note("Each view under the quality rule takes its qualities from the shape of its own set.", false)
		}
		view.others = append(view.others, other)
	}
	if len(view.others) == 0 {
		return errors.New("--all-views: no validator in the input has a known quorum set")
	}
	if mirrored > 0 {
		r.note("Assuming "+r.assumedSet()+" for "+render.Count(mirrored, "validator")+" whose set is unknown.", true)
	}
	return nil
}

func (r *leadersRun) assumedSet() string {
	if r.in.Unknown == quorum.Tier {
		return "the quorum set that stellar-core would generate"
	}
	return "the config's own quorum set"
}
