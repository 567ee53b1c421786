package analyze

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/quorate/quorate/quorum"
)

// Intactness says which nodes are sure to stay safe and live. A set of honest, running nodes is
// intact if it is a quorum, and has no split even if every node outside it lies. A watcher sends
// no votes, and so no lies, unless it is one of Options.Faulty.
type Intactness struct {
	// Sets are the largest intact sets. They share no node, and each is safe only within
	// itself: two of them may decide differently. A watcher is with the set that it follows.
	Sets  []quorum.NodeSet
	Nodes quorum.NodeSet // of them all
	// Befouled divides all other nodes by why they are.
	Befouled []Befouling
}

// A Befouling is why some nodes are not intact.
type Befouling struct {
	Reason Reason
	Nodes  quorum.NodeSet
	// By are the nodes to blame: those that lie to the Misled, or those in the quorum sets of
	// the Blocked or the Dependent that cannot be counted on. For the Refuted, they are the
	// nodes that report.
	By quorum.NodeSet
	// Sides are two sets that can decide apart while By lie. The Misled are in the first.
	Sides [2]quorum.NodeSet
}

// A Reason is a kind of [Befouling].
type Reason string

// The reasons.
const (
	Lies       Reason = "faulty"
	Crashed    Reason = "down"
	UnknownSet Reason = "unknown"   // its quorum set is not known
	Blocked    Reason = "blocked"   // the honest nodes that run hold no quorum for it
	Misled     Reason = "misled"    // it can be made to decide otherwise than another honest node
	Dependent  Reason = "dependent" // it needs nodes that are befouled
	Refuted    Reason = "reported"  // the sets make it intact, but a node reports what that rules out
)

// Intact finds the intact nodes under Options.Faulty and Options.Down. Of the other options it
// heeds only SetsOnly and those that choose an engine.
func Intact(ctx context.Context, net *quorum.Network, opts Options) (*Intactness, error) {
	if _, err := newQuestion(net, Quorums, Options{Down: opts.Down, Faulty: opts.Faulty}); err != nil {
		return nil, err
	}
	// A node that agrees to anything has no set either, and is one that may lie.
	unknown := net.All().Minus(net.Select((*quorum.Node).HasSet))
	honest, watchers := net.All().Minus(opts.Faulty).Minus(opts.Down).Minus(unknown), net.Watchers()
	voters := net.All().Minus(watchers).Union(opts.Faulty)
	s := &sifter{ctx: ctx, net: net, voters: voters, engine: Options{Engine: opts.Engine, Solver: opts.Solver}, seen: map[string]bool{}}
	if err := s.sift(honest.Minus(watchers)); err != nil {
		return nil, err
	}
	running := net.GreatestQuorum(honest)
	for v := range watchers.Intersect(honest).All() {
		self := quorum.NewNodeSet(v)
		own := &sifter{ctx: ctx, net: net.SeenBy(self), voters: voters, engine: s.engine, seen: map[string]bool{}}
		within := honest.Minus(watchers).Union(self).Intersect(net.Trusted(self))
		if err := own.sift(within); err != nil {
			return nil, err
		}
		for _, set := range own.sets {
			if set.Has(v) {
				s.keep(set)
			}
		}
		if s.splits = append(s.splits, own.splits...); own.net.GreatestQuorum(within).Has(v) {
			running.Add(v)
		}
	}
	slices.SortFunc(s.sets, func(a, b quorum.NodeSet) int { return cmp.Or(b.Len()-a.Len(), a.First()-b.First()) })
	r := &Intactness{}
	var refuted quorum.NodeSet
	for _, set := range s.sets {
		if reporters := refuters(net, set, opts.Faulty); opts.SetsOnly || reporters.Empty() {
			r.Sets, r.Nodes = append(r.Sets, set), r.Nodes.Union(set)
		} else {
			refuted = refuted.Union(set)
			r.add(Befouling{Reason: Refuted, Nodes: set, By: reporters})
		}
	}
	r.add(Befouling{Reason: Lies, Nodes: opts.Faulty})
	r.add(Befouling{Reason: Crashed, Nodes: opts.Down})
	r.add(Befouling{Reason: UnknownSet, Nodes: unknown.Minus(opts.Faulty).Minus(opts.Down)})
	blocked := honest.Minus(running)
	r.add(Befouling{Reason: Blocked, Nodes: blocked, By: net.ListedBy(blocked).Minus(honest.Minus(watchers))})
	rest := r.blame(net, s.splits, running.Minus(r.Nodes).Minus(refuted))
	r.add(Befouling{Reason: Dependent, Nodes: rest, By: net.ListedBy(rest).Minus(r.Nodes).Minus(rest)})
	return r, nil
}

// refuters returns the honest nodes whose reports cannot be true if a set is intact. Then the input
// lacks a quorum set or a liar, and no member of the set is sure of anything.
func refuters(net *quorum.Network, set, faulty quorum.NodeSet) (reporters quorum.NodeSet) {
	named := func(ids []string) (nodes quorum.NodeSet, all bool) {
		lacks := func(id string) bool { _, ok := net.Index(id); return !ok }
		return net.Indexes(slices.Values(ids)), len(ids) > 0 && !slices.ContainsFunc(ids, lacks)
	}
	for v := range net.Select(func(n *quorum.Node) bool { return n.Report != nil }).Minus(faulty).All() {
		report := net.Node(v).Report
		if peers, all := named(report.Disagree); report.Disagreeing > 0 && set.Has(v) && (!all || !peers.Intersect(set).Empty()) {
			reporters.Add(v)
		}
		if !report.Split() {
			continue
		}
		// A split whose sides are quorums of the input has been allowed for.
		a, allOfA := named(report.Checker.Quorums[0])
		b, allOfB := named(report.Checker.Quorums[1])
		shown := allOfA && allOfB && a.Intersect(b).Empty() && net.IsQuorum(a) && net.IsQuorum(b)
		if !shown && !net.Trusted(a.Union(b).Union(quorum.NewNodeSet(v))).Intersect(set).Empty() {
			reporters.Add(v)
		}
	}
	return reporters
}

func (r *Intactness) add(b Befouling) {
	if !b.Nodes.Empty() {
		r.Befouled = append(r.Befouled, b)
	}
}

// blame gives nodes the first split that has them on a side without an intact node, and returns
// those that are left. A split that needs an intact node to lie comes last.
func (r *Intactness) blame(net *quorum.Network, splits []split, nodes quorum.NodeSet) quorum.NodeSet {
	for _, strict := range []bool{true, false} {
		for _, found := range splits {
			for i, side := range found.widest {
				misled := side.Intersect(nodes)
				if misled.Empty() || !side.Intersect(r.Nodes).Empty() {
					continue
				}
				view := net.SeenBy(side.Union(found.least[1-i]))
				b := Befouling{Misled, misled, found.liars(view, side, found.least[1-i], r.Nodes), [2]quorum.NodeSet{side, found.least[1-i]}}
				if !strict || b.By.Intersect(r.Nodes).Empty() {
					nodes = nodes.Minus(misled)
					r.add(b)
				}
			}
		}
	}
	return nodes
}

// A split is two quorums within some nodes, while all others lie.
type split struct {
	others        quorum.NodeSet
	least, widest [2]quorum.NodeSet
}

// liars returns nodes of which none can be spared for two sides to be quorums. It spares the
// intact ones first.
func (s split) liars(net *quorum.Network, a, b, intact quorum.NodeSet) quorum.NodeSet {
	liars := net.ListedBy(a.Union(b)).Intersect(s.others)
	for _, v := range slices.AppendSeq(slices.Collect(liars.Intersect(intact).All()), liars.Minus(intact).All()) {
		if fewer := liars.Minus(quorum.NewNodeSet(v)); net.IsQuorumDespite(a, fewer) && net.IsQuorumDespite(b, fewer) {
			liars = fewer
		}
	}
	return liars
}

// A sifter finds the largest intact sets.
//
// An intact set I within some nodes lies in their greatest quorum Q. If Q has no split while all
// others lie, Q is intact itself. Otherwise take the two sides A and B of one. If I met both, its
// parts in them would be a split of I while all outside I lie. So I avoids A or it avoids B, and
// the search goes on without each in turn. The sides are made as wide as they can be, so that a
// lone follower on one side leaves next to nothing to search without the other.
type sifter struct {
	ctx    context.Context
	net    *quorum.Network
	voters quorum.NodeSet // the nodes that can lie
	engine Options
	seen   map[string]bool
	sets   []quorum.NodeSet
	splits []split
}

func (s *sifter) sift(nodes quorum.NodeSet) error {
	nodes = s.net.GreatestQuorum(nodes)
	key := fmt.Sprint(slices.Collect(nodes.All()))
	if nodes.Empty() || s.seen[key] || slices.ContainsFunc(s.sets, nodes.SubsetOf) {
		return nil
	}
	s.seen[key] = true
	opts, found := s.engine, Intersection{}
	opts.Faulty, opts.SetsOnly = s.voters.Minus(nodes), true
	// A split of the core is the better reason, where there is one.
	for _, opts.CoreOnly = range []bool{true, false} {
		var err error
		if found, err = Check(s.ctx, s.net, opts); err != nil || found.Verdict == Undecided {
			return cmp.Or(err, s.ctx.Err())
		} else if found.Verdict == Split {
			break
		}
	}
	if found.Verdict != Split {
		s.keep(nodes)
		return nil
	}
	least := found.Quorums
	if least[0].Len() > least[1].Len() {
		least[0], least[1] = least[1], least[0]
	}
	b := s.net.GreatestQuorumDespite(nodes.Minus(least[0]), opts.Faulty)
	a := s.net.GreatestQuorumDespite(nodes.Minus(b), opts.Faulty)
	s.splits = append(s.splits, split{opts.Faulty, least, [2]quorum.NodeSet{a, b}})
	if err := s.sift(nodes.Minus(a)); err != nil {
		return err
	}
	return s.sift(nodes.Minus(b))
}

// keep adds an intact set. Two that share a node are one.
func (s *sifter) keep(set quorum.NodeSet) {
	s.sets = slices.DeleteFunc(s.sets, func(other quorum.NodeSet) bool {
		joins := !other.Intersect(set).Empty()
		if joins {
			set = set.Union(other)
		}
		return joins
	})
	s.sets = append(s.sets, set)
}
