package load

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/internal/stellar/sethash"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// An identity is some files of one node, and all that they say of who it is.
type identity struct {
	files    []int  // their places among the documents
	id       string // the best name for the node so far
	firm     bool   // id is a whole key, or a node of a network in the input
	prefixes []string
	names    []string
}

// How well two identities fit, from not at all.
const (
	unrelated = iota
	possible  // nothing speaks against it
	sameHash
	sameName // or the same start of a key
)

// identify finds the files that are of one node, and gives them one owner. stellar-core names
// itself by its whole key, the start of that, or the name after its seed, and a config need not
// name it at all. Two files are joined only if no third that fits as well could be another node's.
func (o *ownership) identify(kin kinship) error {
	if len(o.docs) < 2 || !slices.ContainsFunc(o.docs, isReport) {
		return nil
	}
	aligned, err := format.Align(o.docs...)
	if err != nil {
		return err
	}
	m := matcher{docs: aligned, kin: kin}
	m.collect()
	for a, b, fit := m.nextPair(); a != nil; a, b, fit = m.nextPair() {
		if fit < sameName {
			o.warnings = append(o.warnings, m.guess(a, b, fit))
		}
		a.absorb(b)
		m.all = slices.DeleteFunc(m.all, func(other *identity) bool { return other == b })
	}
	m.partNamesakes()
	for _, node := range m.all {
		for _, i := range node.files {
			if aligned[i].Self != node.id {
				o.docs[i] = o.docs[i].WithSelf(node.id)
			}
			if m.isOutdone(node, i) {
				o.docs[i] = withoutPeers(o.docs[i])
			}
		}
	}
	return nil
}

type matcher struct {
	docs []*format.Document
	kin  kinship
	all  []*identity
}

// collect makes an identity of the files that have one owner already.
func (m *matcher) collect() {
	for i, doc := range m.docs {
		if !isReport(doc) && corecfg.Of(doc) == nil {
			continue
		}
		one := &identity{files: []int{i}, id: doc.Self, firm: m.isFirm(doc)}
		aliases := append([]string{doc.Self}, corecfg.OriginOf(doc).Aliases...)
		if cfg := corecfg.Of(doc); cfg != nil {
			aliases = append(aliases, cfg.SeedName)
		}
		for _, alias := range aliases {
			if keytext.IsKey(alias) || keytext.IsPrefix(alias) {
				one.prefixes = append(one.prefixes, alias[:5])
			} else if alias != "" && alias != format.Unnamed {
				one.names = append(one.names, alias)
			}
		}
		at := slices.IndexFunc(m.all, func(other *identity) bool {
			return other.id == one.id && one.id != format.Unnamed && !one.isNamesakeOf(other)
		})
		if at >= 0 {
			m.all[at].absorb(one)
		} else {
			m.all = append(m.all, one)
		}
	}
}

// isNamesakeOf reports whether two nodes have the same name after their seeds, and different keys.
func (a *identity) isNamesakeOf(b *identity) bool {
	return a.id == b.id && !a.firm && !b.firm && a.prefixes != nil && b.prefixes != nil && !shared(a.prefixes, b.prefixes)
}

func shared(x, y []string) bool {
	return slices.ContainsFunc(x, func(s string) bool { return slices.Contains(y, s) })
}

// partNamesakes calls such nodes by the starts of their keys, or else their files would be laid over each other.
func (m *matcher) partNamesakes() {
	var namesakes []*identity
	for _, node := range m.all {
		if slices.ContainsFunc(m.all, node.isNamesakeOf) {
			namesakes = append(namesakes, node)
		}
	}
	for _, node := range namesakes {
		node.id = node.prefixes[0]
	}
}

func (m *matcher) isFirm(doc *format.Document) bool {
	if keytext.IsKey(doc.Self) || !isReport(doc) {
		return doc.Self != format.Unnamed
	}
	return slices.ContainsFunc(m.docs, func(other *format.Document) bool {
		return other.Self == "" && slices.ContainsFunc(other.Nodes, func(n quorum.Node) bool { return n.ID == doc.Self })
	})
}

func (a *identity) absorb(b *identity) {
	if !a.firm && (b.firm || a.id == format.Unnamed || keytext.IsPrefix(a.id) && b.id != format.Unnamed) {
		a.id = b.id
	}
	a.firm = a.firm || b.firm
	a.files, a.prefixes, a.names = append(a.files, b.files...), append(a.prefixes, b.prefixes...), append(a.names, b.names...)
}

// nextPair returns the two identities that fit best and beyond doubt, or nil.
func (m *matcher) nextPair() (a, b *identity, fit int) {
	best := 0
	for i, x := range m.all {
		for _, y := range m.all[i+1:] {
			if score := m.score(x, y); score > best && (m.has(x, isReport) || m.has(y, isReport)) && m.unrivalled(x, y) && m.unrivalled(y, x) {
				a, b, best = x, y, score
			}
		}
	}
	return a, b, best / 2
}

// unrivalled reports whether all that fit a as well as b does can be the same node as b.
func (m *matcher) unrivalled(a, b *identity) bool {
	return !slices.ContainsFunc(m.all, func(c *identity) bool {
		return c != a && c != b && m.score(a, c) >= m.score(a, b) && m.score(b, c) == unrelated
	})
}

// score is twice the fit. Files that are named alike, as a.info.json and a.log are, break a tie.
func (m *matcher) score(a, b *identity) int {
	fit, alike := m.fit(a, b), 0
	stem := func(i int) string {
		name, _, _ := strings.Cut(filepath.Base(m.docs[i].Name), ".")
		return name
	}
	for _, i := range a.files {
		if fit != unrelated && slices.ContainsFunc(b.files, func(j int) bool { return stem(i) == stem(j) }) {
			alike = 1
		}
	}
	return 2*fit + alike
}

func (m *matcher) has(node *identity, kind func(*format.Document) bool) bool {
	return slices.ContainsFunc(node.files, func(i int) bool { return kind(m.docs[i]) })
}

func isConfig(doc *format.Document) bool { return corecfg.Of(doc) != nil }

// isDump reports whether a document is a node's output without its ledgers, as /quorum and /scp are.
func isDump(doc *format.Document) bool {
	return isReport(doc) && (ownNode(doc).Report == nil || ownNode(doc).Report.Ledgers == nil)
}

func isInfo(doc *format.Document) bool {
	return isReport(doc) && !isDump(doc) && ownNode(doc).Report.Ledgers.State != ""
}

func (m *matcher) fit(a, b *identity) int {
	both := func(kind func(*format.Document) bool) bool { return m.has(a, kind) && m.has(b, kind) }
	switch {
	case a.firm && b.firm, both(isConfig) && m.kin == severalNodes:
		return unrelated
	case a.prefixes != nil && b.prefixes != nil:
		if shared(a.prefixes, b.prefixes) {
			return sameName
		}
		return unrelated
	case shared(a.names, b.names):
		return sameName
	case a.names != nil && b.names != nil, both(isDump), both(isInfo):
		return unrelated
	}
	fit := possible
	for _, i := range a.files {
		for _, j := range b.files {
			pair := m.fitOfFiles(m.docs[i], m.docs[j], cmp.Or(firmID(a), firmID(b)))
			if pair == unrelated {
				return unrelated
			}
			fit = max(fit, pair)
		}
	}
	return fit
}

func firmID(node *identity) string {
	if node.firm {
		return node.id
	}
	return ""
}

// fitOfFiles compares the networks and the quorum sets of two files, as they would be for one owner, which may be "".
func (m *matcher) fitOfFiles(x, y *format.Document, owner string) int {
	for _, doc := range []*format.Document{x, y} {
		// Such a config lists only other nodes.
		cfg := corecfg.Of(doc)
		if cfg != nil && doc.Self != owner && cfg.Listed(owner) && (cfg.AddsSelf() || cfg.Role == quorum.Watcher) {
			return unrelated
		}
	}
	ours, theirs := setHashes(x, owner), setHashes(y, owner)
	switch {
	case x.NetworkID != "" && y.NetworkID != "" && x.NetworkID != y.NetworkID:
		return unrelated
	case ours == nil || theirs == nil, isConfig(x) && isConfig(y):
		return possible
	case slices.ContainsFunc(ours, func(hash string) bool { return slices.Contains(theirs, hash) }):
		return sameHash
	}
	return unrelated
}

// setHashes returns what stellar-core may print for the hash of a file's own set, or nil if that cannot be told.
func setHashes(doc *format.Document, owner string) (hashes []string) {
	if owner != "" {
		doc = doc.WithSelf(owner)
	}
	own := ownNode(doc)
	if own.Report != nil && len(own.Report.Hash) >= 6 {
		hashes = append(hashes, own.Report.Hash[:6])
	}
	return append(hashes, sethash.Of(own.QuorumSet)...)
}

// guess says that two files were joined without a name or a key in common.
func (m *matcher) guess(a, b *identity, fit int) string {
	if !m.has(a, isConfig) && (m.has(b, isConfig) || a.firm) {
		a, b = b, a
	}
	file, other := m.docs[a.files[0]], m.docs[b.files[0]]
	whose := "of the same node as " + other.Name
	if isConfig(file) && b.id != format.Unnamed {
		whose = "the config of " + (&quorum.Node{ID: b.id}).Label()
	}
	why := "since nothing in them speaks against it"
	if fit == sameHash {
		why = "which reports the same quorum set"
	}
	return fmt.Sprintf("%s was taken to be %s, %s; --self says otherwise", file.Name, whose, why)
}

// isOutdone reports whether a file has its peers by names that nothing explains, while another of the node's has their keys.
func (m *matcher) isOutdone(node *identity, i int) bool {
	hasKeys := func(doc *format.Document) bool {
		set := ownSet(doc)
		return set != nil && !slices.ContainsFunc(slices.Collect(set.Members()),
			func(id string) bool { return id != doc.Self && !keytext.IsKey(id) })
	}
	doc := m.docs[i]
	return isReport(doc) && ownSet(doc) != nil && !hasKeys(doc) &&
		m.has(node, func(d *format.Document) bool { return isReport(d) && hasKeys(d) })
}

// withoutPeers keeps of a node's output what it says of the node itself.
func withoutPeers(doc *format.Document) *format.Document {
	out, own := new(*doc), *ownNode(doc)
	if r := own.Report; r != nil {
		own.Report = &quorum.Report{
			Source: r.Source, Hash: r.Hash, Counted: true, Disagreeing: r.Disagreeing,
			Ledgers: r.Ledgers, Loss: r.Loss, Checker: r.Checker, NoQuorum: r.NoQuorum,
		}
	}
	own.QuorumSet = nil
	out.Nodes = []quorum.Node{own}
	return out
}
