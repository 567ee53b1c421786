package diagnose

import (
	"context"
	"fmt"

	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/progress"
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

// judge takes the gravest diagnosis that the report supports. Whether the node closes
// ledgers is settled by now. The state of its quorum only says why it does not.
func (w *view) judge(ctx context.Context) error {
	w.dropStaleOutages()
	w.describeLedgers()
	w.describeRound()
	lost := w.Absent.Union(w.opposed)
	lacksQuorum := w.named && w.Progress != Closing && !w.decides(lost)
	// A split in the sets is no cause of a halt that absent peers explain, unless the rest go on without the node.
	alarmed, err := w.findFork(ctx, lacksQuorum && !w.movedOn() || w.hearsNobody() && w.needsPeers())
	switch {
	case err != nil:
		return err
	case alarmed:
	case w.ledgers.Refusal != nil:
		w.refusal()
	case w.hearsNobody() && w.needsPeers():
		w.isolation()
	case w.isBehind(lacksQuorum):
		w.behind()
		return nil
	case lacksQuorum:
		w.shortage()
	case w.Progress == Stuck || w.Progress != Closing && (w.saysBlocked() || w.Report.NoQuorum):
		w.stall()
	default:
		return w.health(ctx)
	}
	if !lacksQuorum {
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

func (w *view) saysBlocked() bool { return w.given.Node(w.Self).ReportsBlocked() }

// dropStaleOutages lets a node that has decided know better than a snapshot who is down.
func (w *view) dropStaleOutages() {
	hasDecided := w.Progress == Closing || w.Report.Phase == "EXTERNALIZE" && !w.saysBlocked()
	if w.hasSet && hasDecided && !w.decides(w.Absent.Union(w.opposed)) && w.decides(w.silent.Union(w.opposed)) {
		w.note("Other files say that nodes on which its peers rely are down. Since it decided, they are out of date.")
		w.Absent = w.silent
	}
}

func (w *view) refusal() {
	w.conclude(Blocked, OwnNode, "It is this node: stellar-core refused to start.")
	w.note("Line %d of %s says: %s", w.ledgers.Refusal.Line, w.ledgers.Refusal.Source, w.ledgers.Refusal.Error)
	w.note("'quorate lint' lists what stellar-core refuses in a config.")
}

func (w *view) isolation() {
	peers := "no peer"
	if w.hasSet {
		peers = "none of its " + prose.Count(w.Peers.Len(), "peer")
	}
	switch {
	case w.isUnconnected():
		w.conclude(Isolated, OwnNode, "It is this node: %s has no connection to any peer.", w.name())
		w.Progress = Stuck // its last ledger may still be fresh, but no other can follow
	case w.hasSet && w.Peers.SubsetOf(w.down):
		w.conclude(Isolated, Network, "It is probably the network: %s hears no peer, and the snapshot has them all down.", w.name())
	case w.Peers.Len() == 1:
		w.conclude(Isolated, Unclear, "It may be either: %s does not hear its only peer. Look at its own connections first.", w.name())
	default:
		w.conclude(Isolated, OwnNode, "It is this node: %s hears %s, so look at its own connections.", w.name(), peers)
	}
	if phrase := w.ledgers.Passphrase; phrase != "" {
		w.note("Its NETWORK_PASSPHRASE is %q. A peer with any other drops the connection.", phrase)
	}
	w.note("See /peers, then the firewall on PEER_PORT, DNS, NETWORK_PASSPHRASE and the version. Leave its quorum set as it is.")
}

// isBehind reports whether the node's quorum decides ledgers that it does not apply.
func (w *view) isBehind(lacksQuorum bool) bool {
	if lacksQuorum {
		return false
	}
	return progress.Lags(w.Report) || w.movedOn() && !w.saysBlocked() || w.leftBehindBy() != nil
}

func (w *view) behind() {
	applied, network := w.position(), max(w.ledgers.Decided, w.slot)
	if other := w.leftBehindBy(); other != nil && !progress.Lags(w.Report) && !w.movedOn() {
		w.conclude(Behind, OwnNode, "It is probably this node: %s is at ledger %d, and %s at %d. Either it is %s behind, or its report is old.",
			w.name(), applied, other.name(), other.position(), prose.Count(int(other.position()-applied), "ledger"))
		w.note("Ask both again at the same time, with /info.")
		return
	}
	if applied > 0 && network > applied && (w.ledgers.Applied > 0 || w.movedOn()) {
		w.conclude(Behind, OwnNode, "It is this node: its peers have gone on to ledger %d, and %s is at %d.", network, w.name(), applied)
	} else {
		w.conclude(Behind, OwnNode, "It is this node: its quorum decides ledgers, and %s does not apply them.", w.name())
	}
	if w.Progress == Closing {
		w.note("It is applying old ledgers, so it is catching up.")
	} else {
		w.note("To catch up it needs a history archive, a version that knows the network's protocol, and the next checkpoint, " +
			"which comes every 64 ledgers.")
	}
	for _, other := range w.all {
		if other != w && other.Progress == Stuck && other.position() > applied && !progress.Lags(other.Report) {
			w.note("%s is stuck at ledger %d, so that checkpoint may not come until the network goes on without this node.",
				other.name(), other.position())
			return
		}
	}
}

// shortage judges a node that hears some peers, but no quorum.
func (w *view) shortage() {
	own := w.given.Node(w.Self).QuorumSet
	if met := w.net.MetEntries(own, w.net.All().Minus(w.Absent)); met < own.Threshold {
		w.note("Its quorum set needs %d of %d entries, and has %d.", own.Threshold, own.Size(), met)
	} else {
		w.note("It hears enough for its own quorum set, but those peers do not for theirs.")
	}
	w.blame()
	if mute := w.silent.Intersect(w.Peers).Intersect(w.others(w.Report.Connected)); !mute.Empty() {
		w.note("It is still connected to %s, yet has no votes from them. They may hang, or be catching up.", w.list(mute))
	}
	if w.Progress != Stuck && w.decides(w.Absent.Minus(w.late)) {
		w.note("Some of them spoke in an earlier ledger, and one that has just begun can look so. Ask again in ten seconds.")
	}
	if w.Cause == Network {
		w.note("Do not drop them from the quorum set on this report alone: if the other side does the same, the network splits.")
	}
}

// blame says whose fault a shortage is.
func (w *view) blame() {
	running, unheard := w.byOtherReports()
	cut := w.silent.Intersect(running)
	hears := fmt.Sprintf("%s hears %d of its %s, which leaves it no quorum",
		w.name(), w.heard.Intersect(w.Peers).Len(), prose.Count(w.Peers.Len(), "peer"))
	switch {
	case !w.decides(quorum.NodeSet{}):
		w.conclude(Blocked, OwnNode, "It is this node's quorum set: %s would be in no quorum even with every node running.", w.name())
	case w.movedOn():
		w.conclude(Blocked, OwnNode, "It is this node's quorum set: %s, while those peers have gone on to ledger %d.", hears, w.slot)
		w.note("The network does without the others, so their keys may be out of date. 'quorate fix' checks a config against a snapshot.")
	case !cut.Empty() && w.decides(w.Absent.Minus(cut)):
		w.conclude(Blocked, Network, "It is the links between nodes: %s, yet other reports show that the rest run.", hears)
	case !w.decides(w.Absent.Intersect(w.down)):
		w.conclude(Blocked, Network, "It is the network: %s, and the snapshot too has enough of the rest down.", hears)
	case !w.decides(w.Absent.Intersect(w.down.Union(unheard))):
		w.conclude(Blocked, Network, "It is the network: %s, and the other reports miss the same nodes.", hears)
	case w.changedItsSet():
		w.blameNewSet()
	case len(w.given.Organizations().Touched(w.heard.Union(quorum.NewNodeSet(w.Self)))) == 1:
		w.conclude(Blocked, OwnNode, "It is probably this node's site: %s hears only its own organisation, so look at the link to the outside.",
			w.name())
	default:
		w.conclude(Blocked, Network, "It is probably the network: %s.", hears)
		w.note("They may be down, or only cut off from here. A dump from one of them, or a fresh snapshot, tells which.")
	}
}

func (w *view) blameNewSet() {
	w.conclude(Blocked, OwnNode, "It is probably this node's quorum set: %s closed ledgers until it was restarted with another.", w.name())
	w.note("'quorate fix' checks a config against a snapshot.")
}

// stall judges a node that is stuck, where its lists do not show why.
func (w *view) stall() {
	switch {
	case w.changedItsSet():
		w.blameNewSet()
	case !w.named && w.ledgers.EarlierSet != "":
		w.conclude(Blocked, OwnNode, "It is probably this node: %s closed ledgers until it was restarted, and none since.", w.name())
		w.note("See what changed in its config. Its URL, or its /quorum?fullkeys=true, shows whom it waits for.")
	case !w.named:
		w.conclude(Blocked, Unclear, "It may be either: %s is not deciding, and this report does not say whom it misses.", w.name())
		w.note("Give its URL, or its /quorum?fullkeys=true, with and without transitive=true.")
	case w.movedOn():
		w.conclude(Blocked, Unclear, "It may be either: the peers of %s have gone on to ledger %d, yet too few share its ballot.",
			w.name(), w.slot)
		w.note("They may be on different chains. Compare the hash of a recent ledger with their operators.")
	case w.Progress == Stuck:
		w.conclude(Blocked, Network, "It is probably the network: %s has heard a quorum in this ledger, yet the ledger stays open.", w.name())
		w.note("A peer that stops in the middle of a round still counts as heard, so the report cannot say which did. " +
			"Ask their operators, and check the clock and the log for values that it rejects.")
	default:
		w.conclude(Blocked, Unclear, "It may be either: %s hears a quorum, yet too few nodes share its ballot.", w.name())
		w.note("A ledger under way can look so. Give the node's URL or its /info, which show whether it closes ledgers.")
	}
	if w.Report.NoQuorum {
		w.note("Its checker found no quorum among the sets that it has heard.")
	}
}

func (w *view) health(ctx context.Context) error {
	switch {
	case w.Progress == Closing && w.ledgers.State == "":
		w.conclude(Healthy, "", "Nothing is stuck: %s closes ledgers up to the end of its log.", w.name())
	case w.Progress == Closing:
		w.conclude(Healthy, "", "Nothing is stuck: %s closes ledgers.", w.name())
	case w.ledgers.Age != nil:
		w.conclude(Healthy, "", "It is too early to say: no fault shows, but %s was not seen to close a ledger.", w.name())
		w.note("Ask again in ten seconds. If the ledger is the same, the node is stuck.")
		w.Complete = false
	default:
		w.conclude(Healthy, "", "No fault shows in this report of %s, but it cannot show whether the node closes ledgers.", w.name())
		w.note("A halted or cut-off node can give the same report. To be sure, give the node's URL, or its /info too.")
	}
	if !w.named {
		return nil
	}
	if !w.decides(w.Absent.Union(w.opposed)) {
		w.note("It was asked in the middle of a slow round, so its lists give no margin. Ask again.")
		return nil
	}
	return w.measure(ctx)
}
