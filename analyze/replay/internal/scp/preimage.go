package scp

import "crypto/sha256"

// A Preimage is the step of nomination before which a node must hold the value
// behind a hash.
type Preimage uint8

// The steps, in order.
const (
	NoPreimage Preimage = iota // values themselves are nominated
	BeforeVote
	BeforeAccept
	BeforeConfirm
)

const hashSize = sha256.Size

// A library holds every value proposed in a run. Nodes fetch from it.
type library struct {
	values []preimage
	byHash map[string]int
}

type preimage struct {
	hash, value string
	withheld    bool
}

// propose returns the node's input in the form that is nominated.
func (n *node) propose(slot uint64, firstRound bool) string {
	value := n.host.Input(slot)
	if n.options.Preimage == NoPreimage {
		return value
	}
	withheld := firstRound && !n.options.Withhold.Empty()
	if withheld {
		value = "withheld:" + value
	}
	sum := sha256.Sum256([]byte(value))
	hash := string(sum[:])
	if _, known := n.library.byHash[hash]; !known {
		n.library.byHash[hash] = len(n.library.values)
		n.library.values = append(n.library.values, preimage{hash, value, withheld})
	}
	n.obtain(slot, n.library.byHash[hash])
	return hash
}

// holds reports whether the pre-image is here, and sends for it if need be.
func (n *node) holds(slot uint64, hash string) bool {
	held, asked := n.held[hash]
	if i, exists := n.library.byHash[hash]; exists && !asked {
		n.held[hash] = false
		n.host.After(n.options.PreimageDelay, timer(fetchTimer, slot, uint64(i)))
	}
	return held
}

func (n *node) obtain(slot uint64, i int) {
	p := n.library.values[i]
	if p.withheld && n.options.Withhold.Has(n.roster.nodes[n.place]) {
		n.host.Note(slot, "lacked the pre-image of", p.value)
		return
	}
	n.held[p.hash] = n.options.Valid(slot, p.value)
}

// nameOf returns the value that a nominated string stands for.
func (n *node) nameOf(x string) string {
	if i, ok := n.library.byHash[x]; ok {
		return n.library.values[i].value
	}
	return x
}
