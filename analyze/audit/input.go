package audit

import (
	"encoding/base64"
	"fmt"
	"slices"

	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/load"
)

var (
	ruleOtherNetwork   = Rule{Name: "other-network", Severity: Error, Doc: "The config has another passphrase than the snapshot, or trusts none of its keys."}
	ruleTrustedWatcher = Rule{Name: "trusted-watcher", Severity: Warning, Doc: "Validators count on a node that sends no votes."}
	ruleStandalone     = Rule{Name: "standalone", Severity: Warning, Doc: "Validators count on a node whose config has `RUN_STANDALONE`, and the margins take it to be up."}
	ruleSelfDown       = Rule{Name: "self-down", Severity: Note, Doc: "Your node is down or taken to lie. Its own margins are those that it has once it is back."}
	ruleStaleSet       = Rule{Name: "stale-set", Severity: Note, Doc: "A core node's quorum set does not have the hash that the node advertises."}
)

var networkCheck = check{rules: []*Rule{&ruleOtherNetwork}, both: (*auditor).otherNetwork}

var watcherCheck = check{rules: []*Rule{&ruleTrustedWatcher}, both: (*auditor).trustedWatchers}

var standaloneCheck = check{rules: []*Rule{&ruleStandalone}, both: (*auditor).standalone}

var selfDownCheck = check{rules: []*Rule{&ruleSelfDown}, audit: (*auditor).selfDown}

var staleCheck = check{rules: []*Rule{&ruleStaleSet}, audit: (*auditor).staleSets}

// otherNetwork reports a config that may have been laid over the wrong snapshot.
// Every other finding about it would then mislead.
func (q *inquiry) otherNetwork() []Finding {
	doc, why := load.Foreign(q.opts.Documents)
	if doc == nil {
		return nil
	}
	return ruleOtherNetwork.foundAt(doc.Name, 0,
		"this may be for another network: "+why,
		"check NETWORK_PASSPHRASE, and give a snapshot of the network that the config is for")
}

// trustedWatchers names the watchers that validators count on.
func (q *inquiry) trustedWatchers() []Finding {
	trusting, watchers := quorum.NodeSet{}, q.net.Watchers()
	if watchers.Empty() {
		return nil
	}
	voters := q.net.Select(func(n *quorum.Node) bool { return isKnown(n) && n.Votes() })
	for _, class := range q.net.BySet(voters) {
		if !q.net.ListedBy(quorum.NewNodeSet(class.First())).Intersect(watchers).Empty() {
			trusting = trusting.Union(class)
		}
	}
	if trusting.Empty() {
		return nil
	}
	watchers = watchers.Intersect(q.net.ListedBy(trusting))
	return ruleTrustedWatcher.found(
		fmt.Sprintf("%s on %s, which would send no votes, so %s counted out",
			count(trusting.Len(), "validator counts", "validators count"), prose.Labels(q.net, watchers, 6), count(watchers.Len(), "watcher was", "watchers were")),
		"if it is meant to vote, set NODE_IS_VALIDATOR=true; if the file is only part of the config, give --role validator")
}

// standalone names the configs of trusted validators that would talk to no peer.
func (a *auditor) standalone() (findings []Finding) {
	for _, doc := range a.opts.Documents {
		cfg, selves := corecfg.Of(doc), a.net.Indexes(slices.Values(doc.Selves()))
		if cfg == nil || !cfg.Standalone || doc != ownDocument(a.opts.Documents, doc.Self) {
			continue
		}
		peers := a.net.Select(func(n *quorum.Node) bool { return isKnown(n) && n.Votes() }).Minus(selves)
		if needed := selves.Minus(a.net.Watchers()).Intersect(a.net.ListedBy(peers)); !needed.Empty() {
			findings = append(findings, ruleStandalone.foundAt(doc.Name, cfg.Lines["RUN_STANDALONE"],
				"RUN_STANDALONE keeps "+prose.Labels(a.net, needed, 4)+" from talking to the peers that count on it",
				"remove the option, or see the network without it by --down")...)
		}
	}
	return findings
}

// selfDown says that the operator's node is among the failures, since questions
// about it take it to be up and honest.
func (a *auditor) selfDown() []Finding {
	var state string
	switch {
	case a.self < 0:
		return nil
	case a.opts.Faulty.Has(a.self):
		state = "is taken to lie"
	case a.opts.Down.Has(a.self):
		state = "is taken to be down"
	case a.net.Node(a.self).Status == quorum.NotValidating && a.net.Node(a.self).Votes():
		state = "is reported as not validating"
	default:
		return nil
	}
	return ruleSelfDown.found(fmt.Sprintf("%s %s; its own margins are those that it has once it is back", a.net.Label(a.self), state),
		"read the first columns for the network without it")
}

// staleSets names the core nodes whose set is not the one that they advertise.
func (a *auditor) staleSets() []Finding {
	var stale quorum.NodeSet
	hashes := map[*quorum.Set][2]string{}
	for v := range a.core.All() {
		n := a.net.Node(v)
		if n.AdvertisedHash == "" || !isKnown(n) {
			continue
		}
		if _, ok := hashes[n.QuorumSet]; !ok {
			written, normal := n.QuorumSet.Hash(), n.QuorumSet.Normalize().Hash()
			hashes[n.QuorumSet] = [2]string{base64.StdEncoding.EncodeToString(written[:]), base64.StdEncoding.EncodeToString(normal[:])}
		}
		if h := hashes[n.QuorumSet]; h[0] != n.AdvertisedHash && h[1] != n.AdvertisedHash {
			stale.Add(v)
		}
	}
	if stale.Empty() {
		return nil
	}
	return ruleStaleSet.found(fmt.Sprintf("the input's quorum set for %s does not have the hash that is advertised, so it may be edited or out of date: %s",
		prose.Count(stale.Len(), "core node"), prose.Labels(a.net, stale, 6)), "unless it was edited on purpose, take a new snapshot")
}
