package audit

import (
	"cmp"
	"context"
	"slices"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/checks"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/load"
)

const (
	maxStops     = 64 // enough for every set of six validators
	defaultFloor = 2  // the network outlasts one more failure
)

// A Maintenance says which validators may be stopped now.
type Maintenance struct {
	// Outcome is Undecided if a question was left open, Pass if some stop is a go, and otherwise Fail.
	Outcome Outcome
	Diligence
	Stops []Stop // the smallest first
	Cut   bool   // larger sets than these were left out

	Down        quorum.NodeSet   // the nodes that are down before any stop
	By          *quorum.Grouping // what the margins count
	MinBlocking int              // the least margin of a go
}

// A Stop is what is left while some nodes are stopped together.
type Stop struct {
	Nodes quorum.NodeSet
	Go    bool
	// Reasons say why it is no go: "stale", "other-network", "split", "halt", "margin",
	// "own-margin", "stranded", "organization" or "unproved".
	Reasons []string

	Blocking    analyze.Result  // the halt margin of the network
	OwnBlocking *analyze.Result // that of Options.Node; nil unless it keeps a quorum
	Stranded    quorum.NodeSet  // the other nodes that lose their quorum
	// Archives are the validators of the organisations concerned that still publish a working archive.
	Archives quorum.NodeSet
}

// Maintain judges stopping each running validator among nodes, and each larger set of them within a cap.
// If stop is not empty, it judges just that set. The nodes that are reported down, and those of
// Options.Down and Options.Faulty, help nobody throughout.
//
// A stop is a go if each organisation still counts for its peers, no other node loses its quorum, and
// the halt margins are proved to stay at Options.MinBlocking, or at 2 if that is zero. Nothing is a go
// in a split network, beyond Options.MaxAge, or with a config for another network.
// No other rule of [Run] applies, and nothing is replayed.
func Maintain(ctx context.Context, net *quorum.Network, nodes, stop quorum.NodeSet, opts Options) (*Maintenance, error) {
	q, err := measure.NewInquiry(ctx, net, opts.internal())
	if err != nil {
		return nil, err
	}
	by, err := net.GroupBy(cmp.Or(opts.By, "node"))
	if err != nil {
		return nil, err
	}
	// A watcher never validates, yet it can be stranded.
	down := opts.Down.Minus(stop).Union(q.NotValidating().Minus(net.Watchers())).Minus(opts.Faulty)
	m := &Maintenance{Outcome: Fail, Down: down, By: by, MinBlocking: cmp.Or(max(opts.MinBlocking, 0), defaultFloor)}
	j := stopJudge{Maintenance: m, now: q.While(down), view: net.SeenBy(net.Watchers()), orgs: net.Organizations()}
	j.up = net.All().Minus(down).Minus(opts.Faulty)
	j.running = j.view.GreatestQuorum(j.up)
	working := (&load.Situation{Network: net}).Archives(true).Minus(opts.Probe.Lost())
	for _, org := range j.orgs.Touched(nodes.Union(stop)) {
		j.archives = j.archives.Union(working.Intersect(j.members(org)))
	}

	if checks.IsTooOld(q) {
		j.reasons = append(j.reasons, "stale")
	}
	if doc, _ := load.Foreign(opts.Documents); doc != nil {
		j.reasons = append(j.reasons, rule.OtherNetwork.Name)
	}
	// A node that is down can come back, so its absence mends no split.
	verdict := q.While(quorum.NodeSet{}).Check("the verdict").Verdict
	if verdict == analyze.Split || net.ReportedSplit() != nil {
		j.reasons = append(j.reasons, rule.Split.Name)
	}

	sets := []quorum.NodeSet{stop}
	if stop.Empty() {
		sets, m.Cut = smallSubsets(nodes.Intersect(j.up).Intersect(net.Select((*quorum.Node).Votes)))
	}
	labels := func(s quorum.NodeSet) string { return prose.Labels(net, s, s.Len()) }
	slices.SortFunc(sets, func(a, b quorum.NodeSet) int { return cmp.Or(a.Len()-b.Len(), cmp.Compare(labels(a), labels(b))) })
	for _, set := range sets {
		m.Stops = append(m.Stops, j.judge(set))
	}
	tally, err := q.Close()
	if err != nil {
		return nil, err
	}
	m.Diligence = Diligence(tally)
	if !m.Settled() {
		m.Outcome = Undecided
	} else if slices.ContainsFunc(m.Stops, func(s Stop) bool { return s.Go }) {
		m.Outcome = Pass
	}
	return m, nil
}

// smallSubsets returns each node alone, and then all sets of each larger size while they fit in maxStops.
func smallSubsets(nodes quorum.NodeSet) (sets []quorum.NodeSet, cut bool) {
	for level := []quorum.NodeSet{{}}; len(level) > 0; {
		var next []quorum.NodeSet
		for v := range nodes.All() {
			for _, set := range level {
				if set.Empty() || v < set.First() {
					next = append(next, set.Union(quorum.NewNodeSet(v)))
				}
			}
			if len(sets) > 0 && len(next) > 0 && len(sets)+len(next) > maxStops {
				return sets, true
			}
		}
		sets, level = append(sets, next...), next
	}
	return sets, false
}

// A stopJudge holds the present, which all stops share.
type stopJudge struct {
	*Maintenance
	now                   *measure.Inquiry
	view                  *quorum.Network // in which watchers can have a quorum
	orgs                  *quorum.Grouping
	up, running, archives quorum.NodeSet // running are those of up that have a quorum
	reasons               []string       // against any stop
}

func (j stopJudge) members(org int) quorum.NodeSet {
	return quorum.NewNodeSet(j.orgs.Group(org).Nodes...)
}

func (j stopJudge) judge(nodes quorum.NodeSet) Stop {
	after := j.now.WithDown(nodes)
	left := j.view.GreatestQuorum(j.up.Minus(nodes))
	voting := left.Minus(j.now.Net.Watchers())
	s := Stop{Nodes: nodes, Stranded: j.running.Minus(nodes).Minus(left), Archives: j.archives.Intersect(voting)}
	_, s.Blocking = after.Smallest(analyze.BlockingSets, j.By, false, false)
	if after.Self >= 0 && left.Has(after.Self) {
		_, own := after.Smallest(analyze.BlockingSets, j.By, true, false)
		s.OwnBlocking = &own
	}

	s.Reasons = slices.Clone(j.reasons)
	object := func(reason string, applies bool) {
		if applies {
			s.Reasons = append(s.Reasons, reason)
		}
	}
	thin := func(r analyze.Result) bool { return r.Found && r.Size < j.MinBlocking }
	halted := !after.Runs(false)
	object("halt", halted)
	object("margin", !halted && thin(s.Blocking))
	object("own-margin", s.OwnBlocking != nil && thin(*s.OwnBlocking))
	object(rule.Stranded.Name, !halted && !s.Stranded.Empty())
	object("organization", !halted && !j.organizationsCount(nodes, voting))
	tally, _ := after.Close() // Maintain returns the error
	object("unproved", !tally.Settled())
	s.Go = len(s.Reasons) == 0
	return s
}

// organizationsCount reports whether the organisation of each node that stops still counts for that node's peers.
func (j stopJudge) organizationsCount(stopped, voting quorum.NodeSet) bool {
	net := j.now.Net
	for v := range stopped.Intersect(j.up).All() {
		org := j.members(j.orgs.Of(v))
		var peers quorum.NodeSet
		for p := range j.running.Minus(stopped).Minus(org).All() {
			if net.ListedBy(quorum.NewNodeSet(p)).Has(v) {
				peers.Add(p)
			}
		}
		// An outsider's stale set is no reason to keep a validator of the core up.
		if inCore := peers.Intersect(j.now.Core); !inCore.Empty() {
			peers = inCore
		}
		for _, users := range net.BySet(peers) {
			set := net.Node(users.First()).QuorumSet.Normalize()
			listed := net.Indexes(set.Members()).Intersect(org)
			if listed.Len() > 1 && listed.Intersect(voting).Empty() || losesInnerSet(net, set, v, voting) {
				return false
			}
		}
	}
	return true
}

// losesInnerSet reports whether an inner set that lists v, at any depth, is not met by the voting nodes.
func losesInnerSet(net *quorum.Network, set *quorum.Set, v int, voting quorum.NodeSet) bool {
	return slices.ContainsFunc(set.InnerSets, func(inner quorum.Set) bool {
		lost := net.MetEntries(&inner, voting) < inner.Threshold
		return net.Indexes(inner.Members()).Has(v) && (lost || losesInnerSet(net, &inner, v, voting))
	})
}
