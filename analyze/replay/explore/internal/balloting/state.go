package balloting

import (
	"fmt"

	"github.com/quorate/quorate/analyze/replay/explore/internal/search"
)

// A ballot is numbered from 1 by counter and then by value, so that numbers
// compare as ballots do.
type ballot int

const null ballot = 0

const maxBallots = 11 // what fits a node into one word

func (m *Model) counter(b ballot) int { return (int(b) + m.values - 1) / m.values }

func (m *Model) compatible(a, b ballot) bool { return int(a-b)%m.values == 0 }

func (m *Model) spell(b ballot) string {
	return fmt.Sprintf("(%d, %s)", m.counter(b), search.Value(int(b-1)%m.values))
}

// A statement is something that a node says of a ballot, and never takes back.
type statement int

const (
	votedPrepare statement = iota
	acceptedPrepared
	votedCommit
	acceptedCommit
	externalized
)

// A node holds a set of ballots for each statement, then its current ballot,
// then h, the highest ballot that it has confirmed prepared.
type node uint64

const (
	ballotAt = 5 * maxBallots
	hAt      = ballotAt + 4
)

func bit(what statement, b ballot) node { return 1 << (int(what)*maxBallots + int(b) - 1) }

func (n node) has(what statement, b ballot) bool  { return n&bit(what, b) != 0 }
func (n node) with(what statement, b ballot) node { return n | bit(what, b) }

func (n node) ballot() ballot           { return ballot(n >> ballotAt & 15) }
func (n node) h() ballot                { return ballot(n >> hAt & 15) }
func (n node) withBallot(b ballot) node { return n&^(15<<ballotAt) | node(b)<<ballotAt }
func (n node) withH(b ballot) node      { return n&^(15<<hAt) | node(b)<<hAt }
