package hotstuff

import (
	"fmt"

	"github.com/quorate/quorate/analyze/replay/explore/internal/search"
)

// Properties lists what the model checks.
func Properties() []search.Property {
	return []search.Property{{Name: "no-conflicting-commits", Claim: "all committed blocks lie on one branch"}}
}

// commits returns the block that a node commits on seeing the certificate of
// tip, or genesis. Any node may be shown any certificate, so a block counts as
// committed as soon as its three-chain is certified.
func (m *Model) commits(t *tree, tip block) block {
	middle := t.justify[tip]
	b := t.justify[middle]
	// A block extends the one that it cites, so adjacent heights make a parent.
	if tip.height() == b.height()+2 || m.broken == DirectParent {
		return b
	}
	return genesis
}

// conflict returns the tips of two three-chains that commit conflicting blocks,
// or genesis twice.
func (m *Model) conflict(t *tree) (one, other block, decided bool) {
	for tip := range t.blocks() {
		b := m.commits(t, tip)
		if b == genesis {
			continue
		}
		decided = true
		for earlier := range tip {
			if a := m.commits(t, earlier); !t.extends(max(a, b), min(a, b)) {
				return earlier, tip, true
			}
		}
	}
	return genesis, genesis, decided
}

// commitsTwice reports whether two three-chains that share no block both commit.
// Those that share one commit ancestors of it, which cannot conflict.
func (m *Model) commitsTwice(t *tree) bool {
	var chains [2*maxHeight + 1]uint32
	for tip := range t.blocks() {
		b := m.commits(t, tip)
		if b == genesis {
			continue
		}
		chains[tip] = 1<<tip | 1<<t.justify[tip] | 1<<b
		for _, earlier := range chains[:tip] {
			if earlier != 0 && earlier&chains[tip] == 0 {
				return true
			}
		}
	}
	return false
}

// Judge implements [search.Model].
func (m *Model) Judge(s search.State) (j search.Judgement) {
	t := m.tree(s)
	_, other, decided := m.conflict(&t)
	if other != genesis {
		j.Violated = 1
	}
	if j.Decided = decided; decided && m.commitsTwice(&t) {
		j.AtStake = 1
	}
	return j
}

// Lack implements [search.Model].
func (*Model) Lack(int) (string, search.Bound) {
	return "no state commits through two three-chains that share no block", search.Rounds
}

// Explain implements [search.Model].
func (m *Model) Explain(s search.State, _ int, _ search.Namer) string {
	t := m.tree(s)
	one, other, _ := m.conflict(&t)
	return fmt.Sprintf("a node that sees the certificate of %s commits %s, one that sees that of %s commits %s, and neither block extends the other",
		one, m.commits(&t, one), other, m.commits(&t, other))
}
