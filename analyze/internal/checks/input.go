package checks

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"slices"
	"time"

	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// A network is an inquiry, with the checks that need no other facts.
type network struct{ *measure.Inquiry }

// OwnDocument returns a node's own file, or nil. A config goes before a report.
func OwnDocument(docs []*format.Document, node string) (own *format.Document) {
	for _, doc := range docs {
		if slices.Contains(doc.Selves(), node) && (own == nil || doc.Kind() != format.KindReport || own.Kind() == format.KindReport) {
			own = doc
		}
	}
	return own
}

// ownConfig returns the operator's file if it is a stellar-core.cfg, or else nil.
func (n network) ownConfig() *format.Document {
	if doc := OwnDocument(n.Opts.Documents, n.Opts.Node); doc != nil && corecfg.Of(doc) != nil {
		return doc
	}
	return nil
}

// selves returns the operator's node and those that adopt its file with it.
func (n network) selves() (nodes quorum.NodeSet) {
	if doc := OwnDocument(n.Opts.Documents, n.Opts.Node); doc != nil {
		nodes = n.Net.Indexes(slices.Values(doc.Selves()))
	}
	if n.Self >= 0 {
		nodes.Add(n.Self)
	}
	return nodes
}

// presumedUp is the own node, whose operator is about to run the config. Of several
// nodes that adopt it, those that are reported down stay down.
func (n network) presumedUp() quorum.NodeSet {
	if selves := n.selves(); selves.Len() == 1 {
		return selves
	}
	return quorum.NodeSet{}
}

// atOwnEntry places a finding on the first line where the operator's config lists any of
// some nodes, or else where its quorum set starts.
func (n network) atOwnEntry(found finding.Finding, nodes quorum.NodeSet) finding.Finding {
	doc, line := n.ownConfig(), 0
	for _, v := range edits.Named(doc) {
		if i, ok := n.Net.Index(v.ID); ok && nodes.Has(i) && (line == 0 || v.Line < line) {
			line = v.Line
		}
	}
	if manual := corecfg.Of(doc).Manual; manual != nil {
		return found.At(doc.Name, cmp.Or(line, manual.Line))
	}
	return found.At(doc.Name, cmp.Or(line, corecfg.Of(doc).Lines["VALIDATORS"]))
}

func (n network) voters() quorum.NodeSet {
	return n.Net.Select(func(n *quorum.Node) bool { return measure.IsKnown(n) && n.Votes() })
}

// count is for words whose plural takes more than an "s".
func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprint(n, " ", many)
}

// tooOld passes only input that is known to be fresh.
func (n network) tooOld() (found []finding.Finding) {
	if n.Opts.MaxAge == 0 {
		return nil
	}
	if !slices.ContainsFunc(n.Opts.Documents, func(d *format.Document) bool { return !d.Date.IsZero() }) {
		return finding.New(rule.TooOld, "no input says when it was taken, so its age cannot be checked",
			"give a snapshot that has dates, as Radar's do, or leave out --max-age").List()
	}
	for _, doc := range n.Opts.Documents {
		if !doc.Date.IsZero() && n.Opts.Now.Sub(doc.Date) > n.Opts.MaxAge {
			message := "the snapshot is of " + doc.Date.UTC().Format(time.DateTime) + " UTC, which is longer ago than --max-age allows"
			found = append(found, finding.New(rule.TooOld, message, "fetch a new one").At(doc.Name, 0))
		}
	}
	return found
}

// otherNetwork reports a config that may have been laid over the wrong snapshot.
// Every other finding about it would then mislead.
func (n network) otherNetwork() []finding.Finding {
	doc, why := load.Foreign(n.Opts.Documents)
	if doc == nil {
		return nil
	}
	return finding.New(rule.OtherNetwork, "this may be for another network: "+why,
		"check NETWORK_PASSPHRASE, and give a snapshot of the network that the config is for").At(doc.Name, 0).List()
}

// trustedWatchers names the watchers that validators count on.
func (n network) trustedWatchers() []finding.Finding {
	trusting, watchers := quorum.NodeSet{}, n.Net.Watchers()
	if watchers.Empty() {
		return nil
	}
	for _, class := range n.Net.BySet(n.voters()) {
		if !n.Net.ListedBy(quorum.NewNodeSet(class.First())).Intersect(watchers).Empty() {
			trusting = trusting.Union(class)
		}
	}
	if trusting.Empty() {
		return nil
	}
	watchers = watchers.Intersect(n.Net.ListedBy(trusting))
	message := fmt.Sprintf("%s on %s, which would send no votes, so %s counted out",
		count(trusting.Len(), "validator counts", "validators count"), prose.Labels(n.Net, watchers, 6),
		count(watchers.Len(), "watcher was", "watchers were"))
	return finding.New(rule.TrustedWatcher, message,
		"if it is meant to vote, set NODE_IS_VALIDATOR=true; if the file is only part of the config, give --role validator").List()
}

// standalone names the configs of trusted validators that would talk to no peer.
func (n network) standalone() (found []finding.Finding) {
	for _, doc := range n.Opts.Documents {
		cfg, selves := corecfg.Of(doc), n.Net.Indexes(slices.Values(doc.Selves()))
		if cfg == nil || !cfg.Standalone || doc != OwnDocument(n.Opts.Documents, doc.Self) {
			continue
		}
		if needed := selves.Minus(n.Net.Watchers()).Intersect(n.Net.ListedBy(n.voters().Minus(selves))); !needed.Empty() {
			message := "RUN_STANDALONE keeps " + prose.Labels(n.Net, needed, 4) + " from talking to the peers that count on it"
			one := finding.New(rule.Standalone, message, "remove the option, or see the network without it by --down")
			found = append(found, one.At(doc.Name, cfg.Lines["RUN_STANDALONE"]))
		}
	}
	return found
}

// selfDown says that the operator's node is among the failures, since questions
// about it take it to be up and honest.
func (n network) selfDown() []finding.Finding {
	var state string
	switch {
	case n.Self < 0:
		return nil
	case n.Opts.Faulty.Has(n.Self):
		state = "is taken to lie"
	case n.Opts.Down.Has(n.Self):
		state = "is taken to be down"
	case n.Net.Node(n.Self).Status == quorum.NotValidating && n.Net.Node(n.Self).Votes():
		state = "is reported as not validating"
	default:
		return nil
	}
	message := fmt.Sprintf("%s %s; its own margins are those that it has once it is back", n.Net.Label(n.Self), state)
	return finding.New(rule.SelfDown, message, "read the first columns for the network without it").List()
}

// staleSets names the core nodes whose set is not the one that they advertise.
func (n network) staleSets() []finding.Finding {
	var stale quorum.NodeSet
	hashes := map[*quorum.Set][]string{}
	for v := range n.Core.All() {
		node := n.Net.Node(v)
		if node.AdvertisedHash == "" || !measure.IsKnown(node) {
			continue
		}
		if set := node.QuorumSet; hashes[set] == nil {
			written, normal := set.Hash(), set.Normalize().Hash()
			hashes[set] = []string{base64.StdEncoding.EncodeToString(written[:]), base64.StdEncoding.EncodeToString(normal[:])}
		}
		if !slices.Contains(hashes[node.QuorumSet], node.AdvertisedHash) {
			stale.Add(v)
		}
	}
	if stale.Empty() {
		return nil
	}
	message := fmt.Sprintf("the input's quorum set for %s does not have the hash that is advertised, so it may be edited or out of date: %s",
		prose.Count(stale.Len(), "core node"), prose.Labels(n.Net, stale, 6))
	return finding.New(rule.StaleSet, message, "unless it was edited on purpose, take a new snapshot").List()
}

// unnamed warns of a validator's config that was added to a snapshot as a new
// node. Nobody trusts that node, so the config's effect on others goes unseen.
func (n network) unnamed() []finding.Finding {
	i := slices.IndexFunc(n.Opts.Documents, func(d *format.Document) bool {
		return d.Self == format.Unnamed && corecfg.Of(d) != nil && corecfg.Of(d).IsValidator
	})
	if _, ok := n.Net.Index(format.Unnamed); i < 0 || !ok || !n.listsNetwork() {
		return nil
	}
	const message = "this validator's key is not given, so it counts as a new node and its effect on those who trust it is not seen"
	return finding.New(rule.SelfUnnamed, message, "name it with --self").At(n.Opts.Documents[i].Name, 0).List()
}

// IsTooOld reports whether the input fails the options' MaxAge.
func IsTooOld(q *measure.Inquiry) bool { return len((&Survey{network: network{q}}).tooOld()) > 0 }
