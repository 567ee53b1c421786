package diagnose

import (
	"context"
	"fmt"
	"time"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

func (w *view) name() string { return w.given.Label(w.Self) }

func (w *view) list(s quorum.NodeSet) string { return prose.Brief(w.given, s, 6) }

func (w *view) note(format string, args ...any) {
	w.Evidence = append(w.Evidence, fmt.Sprintf(format, args...))
}

func (w *view) conclude(d Diagnosis, c Cause, format string, args ...any) {
	w.Diagnosis, w.Cause, w.Answer = d, c, fmt.Sprintf(format, args...)
}

// judge takes the gravest diagnosis that the report supports.
func (w *view) judge(ctx context.Context) error {
	r, lost := w.Report, w.Absent.Union(w.opposed)
	// A node that has decided knows better than a snapshot who is down.
	if r.Phase == "EXTERNALIZE" && !w.saysBlocked() && !w.decides(lost) && w.decides(w.silent.Union(w.opposed)) {
		w.note("Other files say that nodes on which its peers rely are down. Since it decided, they are out of date.")
		w.Absent, lost = w.silent, w.silent.Union(w.opposed)
	}
	w.describe()
	stuck := w.named && !w.decides(lost)
	switch {
	case r.Split():
		w.reportedSplit()
	case r.Disagreeing > 0:
		w.disagreement()
	case w.hearsNobody() && !w.decides(w.Peers):
		w.isolation()
	case w.given.Blocked(w.Self, w.ahead) && !w.ahead.Empty():
		w.conclude(Blocked, OwnNode, "It is this node: its peers have gone on to later ledgers without %s.", w.name())
		w.note("%s ahead by two ledgers or more. See in /info whether it is catching up.", peersAre(w.ahead.Len()))
	case stuck:
		w.shortage()
	case w.saysBlocked() || r.NoQuorum || r.Loss != nil && !r.Loss.Regained:
		w.stall()
	default:
		return w.health(ctx)
	}
	if !stuck {
		return nil
	}
	trusted := w.net.Trusted(quorum.NewNodeSet(w.Self))
	for _, wave := range w.net.Cascade(lost) {
		if wave = wave.Intersect(trusted); !wave.Empty() {
			w.KnockOn = append(w.KnockOn, wave)
		}
	}
	return w.recover(ctx)
}

// saysBlocked takes fail_at at its word once the node has a ballot. Before that, in the
// phase "unknown", stellar-core compares its peers' ballots with none, and always gives 0.
func (w *view) saysBlocked() bool {
	return w.given.Node(w.Self).ReportsBlocked() && (w.Report.Phase != "unknown" || !w.named && w.Report.MissingCount > 0)
}

func peersAre(n int) string {
	if n == 1 {
		return "1 peer is"
	}
	return prose.Count(n, "peer") + " are"
}

// describe words what the report says.
func (w *view) describe() {
	r, state := w.Report, "It"
	if r.Ledger > 0 {
		state = fmt.Sprintf("At ledger %d it", r.Ledger)
	}
	state += map[string]string{
		"unknown": " is still nominating, and", "NOMINATE": " is still nominating, and", "PREPARE": " is preparing a ballot, and",
		"CONFIRM": " is confirming a ballot, and", "EXTERNALIZE": " has decided, and",
	}[r.Phase]
	switch missed := w.silent.Intersect(w.Peers); {
	case !w.named && r.AgreeCount+r.MissingCount+r.Disagreeing == 0:
	case !w.named:
		w.note("%s misses %d of its %s. The report does not name them; /quorum?fullkeys=true does.", state, r.MissingCount, prose.Count(w.Peers.Len(), "peer"))
	case missed.Empty():
		w.note("%s hears all its %s.", state, prose.Count(w.Peers.Len(), "peer"))
	default:
		w.note("%s does not hear %d of its %s: %s.", state, missed.Len(), prose.Count(w.Peers.Len(), "peer"), w.list(missed))
	}
	if far := w.Absent.Minus(w.Peers); !far.Empty() {
		w.note("Of the nodes on which its peers rely, these are not heard or are down: %s.", w.list(far))
	}
	if loss := r.Loss; loss != nil && loss.Regained {
		w.note("It lost consensus at %s, and has regained it.", place(loss))
	} else if loss != nil {
		w.note("It lost consensus at %s, and the log does not show it regained.", place(loss))
	}
	if !w.MaybeDead.Empty() {
		w.note("It heard nothing from %s in its last full 15 minutes (maybe_dead_nodes).", w.list(w.MaybeDead))
	}
	if r.Unvalidated {
		w.note("It could not check this ledger's value, so it does not vote. It may still be catching up.")
	}
}

func place(loss *quorum.Loss) string {
	if loss.Time.IsZero() {
		return fmt.Sprint("line ", loss.Line)
	}
	return loss.Time.Format(time.DateTime)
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
	switch {
	case w.named && w.decides(w.Absent.Union(w.opposed)):
		w.conclude(Disagreeing, Network, "It is probably not this node: %s accepted another value, but those that agree with %s are a quorum.", n, w.name())
	case w.named && !w.net.GreatestQuorum(w.opposed).Empty():
		w.conclude(Disagreeing, OwnNode, "It is probably this node: %s, which are a quorum by themselves, accepted another value than %s did.", n, w.name())
	default:
		w.conclude(Disagreeing, Unclear, "It may be either: %s accepted another value than %s did.", n, w.name())
	}
	if !w.opposed.Empty() {
		w.note("These disagree: %s.", w.list(w.opposed))
	}
	w.note("This may be a fork. Compare the hash of that ledger with their operators before you act on it or restart.")
}

func (w *view) isolation() {
	w.conclude(Isolated, OwnNode, "It is this node: %s hears none of its %s, so look at its own connections.", w.name(), prose.Count(w.Peers.Len(), "peer"))
	if w.Peers.SubsetOf(w.down) {
		w.conclude(Isolated, Network, "It is probably the network: %s hears no peer, and the snapshot has them all down.", w.name())
	} else if w.Peers.Len() == 1 {
		w.conclude(Isolated, Unclear, "It may be either: %s does not hear its only peer. Look at its own connections first.", w.name())
	}
	w.note("See /peers, then the firewall on PEER_PORT, DNS, NETWORK_PASSPHRASE and the version. Leave its quorum set as it is.")
}

// shortage judges a node that hears some peers, but no quorum.
func (w *view) shortage() {
	own, orgs := w.given.Node(w.Self).QuorumSet, w.given.Organizations()
	present := w.net.All().Minus(w.Absent)
	if met := w.net.MetEntries(own, present); met < own.Threshold {
		w.note("Its quorum set needs %d of %d entries, and has %d.", own.Threshold, own.Size(), met)
	} else {
		w.note("It hears enough for its own quorum set, but those peers do not for theirs.")
	}
	var running, unheard quorum.NodeSet // by the other reports
	for _, other := range w.all {
		if other != w {
			running, unheard = running.Union(other.heard).Union(quorum.NewNodeSet(other.Self)), unheard.Union(other.silent)
		}
	}
	unheard = unheard.Minus(running)
	hears := fmt.Sprintf("%s hears %d of its %s, which leaves it no quorum", w.name(), w.heard.Intersect(w.Peers).Len(), prose.Count(w.Peers.Len(), "peer"))
	switch cut := w.silent.Intersect(running); {
	case !w.decides(quorum.NodeSet{}):
		w.conclude(Blocked, OwnNode, "It is this node's quorum set: %s would be in no quorum even with every node running.", w.name())
	case !cut.Empty() && w.decides(w.Absent.Minus(cut)):
		w.conclude(Blocked, Network, "It is the links between nodes: %s, yet other reports show that the rest run.", hears)
	case !w.decides(w.Absent.Intersect(w.down)):
		w.conclude(Blocked, Network, "It is the network: %s, and the snapshot too has enough of the rest down.", hears)
	case !w.decides(w.Absent.Intersect(w.down.Union(unheard))):
		w.conclude(Blocked, Network, "It is the network: %s, and the other reports miss the same nodes.", hears)
	case len(orgs.Touched(w.heard.Union(quorum.NewNodeSet(w.Self)))) == 1:
		w.conclude(Blocked, OwnNode, "It is probably this node's site: %s hears only its own organisation, so look at the link to the outside.", w.name())
	default:
		w.conclude(Blocked, Network, "It is probably the network: %s.", hears)
		w.note("They may be down, or only cut off from here. A dump from one of them, or a fresh snapshot, tells which.")
	}
	if w.decides(w.Absent.Minus(w.late)) {
		w.note("Some of them spoke in an earlier ledger, and one that has just begun can look so. Ask again in ten seconds.")
	}
	if w.Cause == Network {
		w.note("Do not drop them from the quorum set on this report alone: if the other side does the same, the network splits.")
	}
}

// stall judges a node that says it is stuck, where its lists do not show why.
func (w *view) stall() {
	if !w.named {
		w.conclude(Blocked, Unclear, "It may be either: %s is not deciding, and this report does not say whom it misses. Ask it for /quorum?fullkeys=true.", w.name())
		return
	}
	w.conclude(Blocked, Unclear, "It may be either: %s hears a quorum, yet too few nodes share its ballot.", w.name())
	if w.Report.NoQuorum {
		w.note("Its checker found no quorum among the sets that it has heard.")
	}
	w.note("A ledger under way can look so. If the ledger is the same in ten seconds, check the clock, and the log for values that it rejects.")
}

// health also checks the sets at hand, as the node's own checker may be switched off.
func (w *view) health(ctx context.Context) error {
	trusted := w.net.Subnetwork(w.net.Trusted(quorum.NewNodeSet(w.Self)))
	if w.Assumed.Empty() {
		r, err := analyze.Check(ctx, trusted, analyze.Options{SetsOnly: true})
		if err := w.answered(ctx, analyze.Result{Optimal: r.Verdict != analyze.Undecided}, err); err != nil {
			return err
		}
		if r.Verdict == analyze.Split {
			w.conclude(Split, Network, "It is the network: %s is deciding, but two quorums among the nodes that it relies on share no node, so it can fork.", w.name())
			w.note("One quorum is %s. The other is %s.", prose.Brief(trusted, r.Quorums[0], 6), prose.Brief(trusted, r.Quorums[1], 6))
			return nil
		}
	}
	w.conclude(Healthy, "", "Nothing is stuck: %s hears a quorum.", w.name())
	if phase := w.Report.Phase; phase != "EXTERNALIZE" && phase != "" {
		w.note("This ledger is still open. If a second report has the same one, the node is stuck after all.")
	}
	if !w.named {
		return nil
	}
	return w.measure(ctx)
}
