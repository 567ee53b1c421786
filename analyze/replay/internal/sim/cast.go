package sim

import (
	"fmt"
	"time"

	"github.com/quorate/quorate/quorum"
)

// MaxMachines bounds a run, whose cost grows with the square of their number.
const MaxMachines = 1000

// cast gives every honest node a machine, and every lying node one for each
// side. Such a copy follows the protocol, and hears whoever can reach its side,
// but speaks to that side alone.
func (w *World) cast() error {
	known := w.Net.Select(func(n *quorum.Node) bool { return n.QuorumSet != nil && n.Role != quorum.Watcher })
	w.Running = known.Union(w.Faulty).Intersect(w.Members).Minus(w.Down)
	w.Honest = w.Running.Minus(w.Faulty)
	if w.Honest.Empty() {
		w.Running = w.Honest // there is nobody to lie to
	}
	liars, sides := w.Running.Minus(w.Honest), w.audiences()
	if n := w.Honest.Len() + liars.Len()*len(sides); n > MaxMachines {
		return fmt.Errorf("a replay runs at most %d nodes, and this one needs %d", MaxMachines, n)
	}
	w.copies = make([][]*Env, w.Net.Len())
	agreeable := w.agreeableSet()
	for i, side := range sides {
		able := w.Net.GreatestQuorumDespite(side, liars)
		for v := range side.Union(liars).All() {
			e := &Env{Self: v, Set: w.Net.Node(v).QuorumSet, world: w, id: len(w.envs), side: i, home: v, crashAt: w.crashTime(v)}
			if liars.Has(v) {
				e.Lying, e.home, e.Set = true, side.First(), w.disguise(v, able, liars)
			} else if w.Net.Node(v).Assumed == quorum.Agreeable {
				e.Set = agreeable
			}
			w.envs, w.copies[v] = append(w.envs, e), append(w.copies[v], e)
		}
	}
	for _, e := range w.envs {
		e.arrival = make([]time.Duration, len(w.envs))
	}
	for _, p := range w.Partitions {
		w.cuts = append(w.cuts, w.newCut(p))
	}
	return nil
}

// audiences divides the honest nodes into the sides that liars tell apart: those
// of the first partition, or else two halves drawn by lot.
func (w *World) audiences() []quorum.NodeSet {
	if len(w.Partitions) > 0 {
		return w.Partitions[0].sides(w.Honest)
	}
	var half quorum.NodeSet
	if !w.Faulty.Empty() {
		lots := w.rand.Perm(w.Honest.Len())
		for v := range w.Honest.All() {
			if lots[0]%2 == 1 {
				half.Add(v)
			}
			lots = lots[1:]
		}
	}
	return Partition{Sides: []quorum.NodeSet{half}}.sides(w.Honest)
}

// disguise chooses the quorum set of a copy of liar v. Where its side holds a
// quorum with the liars' help, it takes a set which that quorum satisfies, and
// so never stands in its way. Elsewhere it either keeps its own set or claims to
// need nobody, which lets it push its own value at once.
func (w *World) disguise(v int, able, liars quorum.NodeSet) *quorum.Set {
	own := w.Net.Node(v)
	known := own.Votes()
	if known && (able.Empty() && w.chance(0.5) || !able.Empty() && w.Net.Satisfied(v, able.Union(liars))) {
		return own.QuorumSet
	}
	for u := range able.All() {
		if node := w.Net.Node(u); node.Assumed != quorum.Agreeable {
			return node.QuorumSet
		}
	}
	return &quorum.Set{Threshold: 1, Validators: []string{own.ID}}
}

// agreeableSet spells out "satisfied by anything, in a quorum with a known
// member" as a set that a machine can run with.
func (w *World) agreeableSet() *quorum.Set {
	return &quorum.Set{Threshold: 1, Validators: w.Net.IDs(w.Honest.Minus(w.agreeable()))}
}

func (w *World) agreeable() quorum.NodeSet {
	return w.Net.Select(func(n *quorum.Node) bool { return n.Assumed == quorum.Agreeable })
}

func (w *World) crashTime(v int) time.Duration {
	at := never
	for _, c := range w.Crashes {
		if c.Nodes.Has(v) {
			at = min(at, c.At)
		}
	}
	return at
}

func sideName(i int) string {
	if i < 26 {
		return string(rune('A' + i))
	}
	return fmt.Sprint("side", i+1)
}
