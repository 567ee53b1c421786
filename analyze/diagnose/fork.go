package diagnose

import (
	"context"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

const (
	mayBeFork    = "This may be a fork. Compare the hash of that ledger with their operators before you act on it or restart."
	actOnNeither = "If they are meant to be of one network, act on neither chain until the operators have agreed on one."
)

// findFork reports whether the node has forked from others, or can, and concludes so.
func (w *view) findFork(ctx context.Context, isExplained bool) (found bool, err error) {
	other, ledger := w.forkedFrom()
	switch apart := w.outOfOrderWith(); {
	case other != nil:
		w.conclude(Disagreeing, Network, "It is a fork: %s and %s have closed different ledgers with the number %d.", w.name(), other.name(),
			ledger)
		w.note("The hash of that ledger starts with %.8s here, and with %.8s there.", w.ledgers.Hashes[ledger], other.ledgers.Hashes[ledger])
		w.note(actOnNeither)
	case apart != nil:
		w.conclude(Disagreeing, Network, "It is a fork: %s and %s close ledgers of different chains.", w.name(), apart.name())
		w.note("They are at the ledgers %d and %d, and one chain cannot have both at the times that they hold.", w.position(), apart.position())
		w.note(actOnNeither)
	case w.Report.Split():
		w.reportedSplit()
	case w.Report.Disagreeing > len(w.Report.Disagree) || !w.opposed.Empty():
		w.disagreement()
	default:
		if found, err := w.checkSets(ctx, isExplained); found || err != nil || w.ledgers.Foreign == 0 {
			return found, err
		}
		w.conclude(Disagreeing, Unclear, "It may be either: peers of %s keep voting for transactions that do not build on its last ledger.",
			w.name())
		w.note("Its log has \"can't prepare txSet\" for ledger %d, and for an earlier one.", w.ledgers.Foreign)
		w.note(mayBeFork)
	}
	return true, nil
}

func (w *view) reportedSplit() {
	c := w.Report.Checker
	w.conclude(Split, Network, "It is the network: the checker of %s found two quorums that share no node, so it can fork.", w.name())
	if len(c.Quorums[0]) > 0 {
		var sides [2]string
		for i, ids := range c.Quorums {
			names := make([]string, len(ids))
			for j, id := range ids {
				names[j] = w.given.LabelOf(id)
			}
			sides[i] = prose.List(names, 6)
		}
		w.note("One quorum is %s. The other is %s.", sides[0], sides[1])
	}
	if c.LastGood > 0 {
		w.note("All quorums last intersected at ledger %d, so some quorum set has changed since.", c.LastGood)
	}
	w.note("Audit the node's /quorum?transitive=true&fullkeys=true to find the sets behind this.")
}

func (w *view) disagreement() {
	n := prose.Count(w.Report.Disagreeing, "peer")
	switch named := w.named && !w.opposed.Empty(); {
	case named && w.decides(w.Absent.Union(w.opposed)):
		w.conclude(Disagreeing, Network, "It is probably not this node: %s accepted another value, but those that agree with %s are a quorum.",
			n, w.name())
	case named && !w.net.GreatestQuorum(w.opposed).Empty():
		w.conclude(Disagreeing, OwnNode, "It is probably this node: %s, which are a quorum by themselves, accepted another value than %s did.",
			n, w.name())
	default:
		w.conclude(Disagreeing, Unclear, "It may be either: %s accepted another value than %s did.", n, w.name())
	}
	if !w.opposed.Empty() {
		w.note("These disagree: %s.", w.list(w.opposed))
	}
	w.note(mayBeFork)
}

// checkSets looks for a split in the sets at hand, as the node's own checker may be switched off, and is silent
// on a network that was split from the start. It takes in what the other reporting nodes of its network rely on.
// If the node is stuck for another reason, the split is only noted.
func (w *view) checkSets(ctx context.Context, isExplained bool) (split bool, err error) {
	if !w.hasSet {
		return false, nil
	}
	var roots quorum.NodeSet
	for _, other := range w.all {
		if w.sharesNetwork(other) {
			roots.Add(other.Self)
		}
	}
	// A validator's set is a fair guess at its peers', and a watcher's is not. The other side of a fork is soon
	// missing, so absent peers count too, unless the node cannot do without them: their keys may then be nobody's.
	guessed := w.net.Select(func(n *quorum.Node) bool { return n.Assumed != quorum.Offline })
	switch {
	case !w.given.ListedBy(quorum.NewNodeSet(w.Self)).Has(w.Self):
	case w.decides(w.Absent):
		guessed = guessed.Intersect(w.Absent).Minus(w.Peers)
	default:
		guessed = guessed.Intersect(w.Absent)
	}
	nodes := w.net.Trusted(roots).Minus(guessed)
	r, err := analyze.Check(ctx, w.net, analyze.Options{SetsOnly: true, Down: w.net.All().Minus(nodes)})
	if err := w.answered(ctx, analyze.Result{Optimal: r.Verdict != analyze.Undecided}, err); err != nil || r.Verdict != analyze.Split {
		return false, err
	}
	if isExplained {
		w.note("Besides, two quorums share no node, so the network can fork. One is %s. The other is %s.", w.list(r.Quorums[0]),
			w.list(r.Quorums[1]))
		return false, nil
	}
	state := "is deciding, but"
	if w.Progress == Stuck {
		state = "is stuck, and"
	}
	w.conclude(Split, Network, "It is the network: %s %s two quorums share no node, so it can fork.", w.name(), state)
	w.note("One quorum is %s. The other is %s.", w.list(r.Quorums[0]), w.list(r.Quorums[1]))
	w.note("It may have forked already. Give a node of each side, so that their ledgers are compared.")
	return true, nil
}
