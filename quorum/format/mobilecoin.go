package format

import (
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"net/url"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

var mobileCoinSpec = spec{
	format: MobileCoin,
	jsonField: func(r *jsonReader, key string) claim {
		return max(claimIf(sure, r.named(key, "members", "broadcastpeers", "knownpeers", "txsourceurls")), claimIf(likely, key == "quorum_set"))
	},
	readJSON: func(s *source) (*Document, *Error) {
		root, err := s.jsonTree()
		if err != nil {
			return nil, err
		}
		return s.readMobileCoin(root)
	},
	toml: func(root *value) claim {
		return claimIf(sure, hasAny(root, "broadcast_peers") || hasAny(root.Get("quorum_set"), "members"))
	},
	readTOML: (*source).readMobileCoin,
}

type mobileCoinReader struct {
	treeReader
	peers map[string]string // responder id to identity; nil for a bare set
}

// readMobileCoin reads a node's network file, or its quorum_set alone. A peer's
// identity is its key in base64, as crawls spell it, and its name is its
// responder id.
func (s *source) readMobileCoin(root *value) (*Document, *Error) {
	r := &mobileCoinReader{treeReader: treeReader{src: s}}
	doc, table := &Document{Format: MobileCoin, Self: Unnamed}, root
	corecfg.OriginOf(doc).ImpliesSelf = true
	var peers []quorum.Node
	if root.Get("members") == nil {
		r.peers, table = map[string]string{}, r.need(root, "quorum_set")
		for _, v := range slices.Concat(r.items(root.Get("broadcast_peers"), tomltree.Array), r.items(root.Get("known_peers"), tomltree.Array)) {
			peer := r.peer(v)
			if id, twice := r.peers[peer.Name]; twice && id != peer.ID {
				r.fail(v, "the responder id %q is given twice, with different keys", peer.Name)
			}
			r.peers[peer.Name], peers = peer.ID, append(peers, peer)
		}
	}
	set := r.set(table, 1)
	if set.Size() == 0 {
		r.fail(root, "the quorum set has no members")
	}
	doc.Nodes = []quorum.Node{{ID: Unnamed, QuorumSet: &set}}
	wanted := map[string]bool{}
	for id := range set.Members() {
		wanted[id] = true
	}
	for _, peer := range peers {
		if wanted[peer.ID] {
			doc.Nodes, wanted[peer.ID] = append(doc.Nodes, peer), false
		}
	}
	return r.finish(doc)
}

func (r *mobileCoinReader) peer(v *value) quorum.Node {
	u, err := url.Parse(r.text(v))
	if err != nil || u.Scheme != "mcp" && u.Scheme != "insecure-mcp" || u.Host == "" {
		r.fail(v, "this is not a peer URI, such as mcp://host:443/?consensus-msg-key=KEY")
		return quorum.Node{}
	}
	if u.Port() == "" && u.Scheme == "mcp" {
		u.Host += ":8443"
	} else if u.Port() == "" {
		u.Host += ":8080"
	}
	const derPrefix = "\x30\x2a\x30\x05\x06\x03\x2b\x65\x70\x03\x21\x00"
	text := u.Query().Get("consensus-msg-key")
	key, err := hex.DecodeString(text)
	if err != nil {
		der, _ := base64.RawURLEncoding.DecodeString(strings.TrimRight(text, "=")) // the length is checked below
		key = []byte(strings.TrimPrefix(string(der), derPrefix))
	}
	if len(key) != 32 {
		r.fail(v, "consensus-msg-key is not an Ed25519 key in hex or base64")
	}
	return quorum.Node{ID: r.identity(v, base64.StdEncoding.EncodeToString(key)), Name: cmp.Or(u.Query().Get("responder-id"), u.Host)}
}

func (r *mobileCoinReader) set(table *value, level int) (set quorum.Set) {
	if !r.enter(table, level) {
		return set
	}
	r.only(table, "threshold", "members")
	set.Threshold = r.count(r.need(table, "threshold"))
	for _, m := range r.items(r.need(table, "members"), tomltree.Array) {
		r.only(m, "type", "args", "node_id", "qset") // the last two are bobg/scp's JSON
		switch kind := strings.ToLower(r.text(m.Find("type"))); {
		case kind == "innerset":
			set.InnerSets = append(set.InnerSets, r.set(r.need(m, "args"), level+1))
		case kind == "node":
			set.Validators = append(set.Validators, r.member(m, r.text(r.need(m, "args"))))
		case len(m.Items) == 1 && m.Get("qset") != nil:
			set.InnerSets = append(set.InnerSets, r.set(m.Get("qset"), level+1))
		case len(m.Items) == 1 && m.Get("node_id") != nil:
			set.Validators = append(set.Validators, r.member(m, r.text(m.Get("node_id"))))
		default:
			r.fail(m, `a member's type must be "Node" or "InnerSet"`)
		}
	}
	return set
}

func (r *mobileCoinReader) member(at *value, responder string) string {
	if r.peers == nil {
		return r.identity(at, responder)
	}
	if r.peers[responder] == "" {
		r.fail(at, "the member %q has no URI in broadcast_peers or known_peers", responder)
	}
	return r.peers[responder]
}
