package hotstuff

import (
	"crypto/ed25519"
	"slices"
	"testing"
	"time"

	"github.com/quorate/quorate/analyze/replay/internal/committee"
	"github.com/quorate/quorate/analyze/replay/internal/sim"
	"github.com/quorate/quorate/fixtures"
)

// A stage puts replica a among three puppets, which can sign anything, and
// records what it votes for. With seed 0, b leads heights 1 to 4, c those to 8
// and d those to 12.
type stage struct {
	world   *sim.World
	puppets [4]*sim.Env
	names   map[hash]string
	voted   []string
	cues    []func()
}

type puppet struct {
	*stage
	self int
}

func (p puppet) Start() {
	if p.self == 1 {
		for i := range p.cues {
			p.puppets[1].After(time.Duration(i)*10*time.Millisecond, sim.Timer{Kind: i})
		}
	}
}

func (p puppet) Timeout(t sim.Timer) { p.cues[t.Kind]() }

func (p puppet) Receive(raw *sim.Message) {
	if m, err := committee.Decode[message](raw.Bytes); err == nil && m.Vote != nil {
		p.voted = append(p.voted, p.names[m.Vote.Block])
	}
}

func (s *stage) send(from int, m *message) {
	s.cues = append(s.cues, func() { s.puppets[from].Send(0, committee.Encode(m)) })
}

func (s *stage) certify(b *block, signers ...int) certificate {
	c := certificate{Block: b.hash()}
	for _, v := range signers {
		c.Votes = append(c.Votes, signature{uint32(v), [ed25519.SignatureSize]byte(s.world.Keys.Sign(v, voteFor(c.Block)))})
	}
	return c
}

func (s *stage) proposeWith(name string, height uint64, c certificate) *block {
	b := &block{height, name, c}
	s.names[b.hash()] = name
	s.send(int(viewOf(height)%4), &message{Proposal: b})
	return b
}

// propose certifies the parent, which is nil for genesis, and extends it.
func (s *stage) propose(name string, height uint64, parent *block) *block {
	if parent == nil {
		return s.proposeWith(name, height, certificate{})
	}
	return s.proposeWith(name, height, s.certify(parent, 1, 2, 3))
}

// votesFor sends votes to the replica, as if it led the next height.
func (s *stage) votesFor(b *block, voters ...int) {
	for _, v := range s.certify(b, voters...).Votes {
		s.send(int(v.Seat), &message{Vote: &vote{b.hash(), v.Bytes}})
	}
}

func (s *stage) moveTo(view uint64) {
	for v := 1; v <= 3; v++ {
		s.send(v, &message{NewView: &newView{View: view}})
	}
}

func TestRules(t *testing.T) {
	for name, c := range map[string]struct {
		script           func(*stage)
		voted, committed []string
	}{
		"a three-chain commits once its certificate is seen": {func(s *stage) {
			s.propose("z", 4, s.propose("y", 3, s.propose("x", 2, s.propose("w", 1, nil))))
		}, []string{"w", "x", "y", "z"}, []string{"w"}},
		"a chain with a gap commits nothing": {func(s *stage) {
			s.propose("z", 5, s.propose("y", 4, s.propose("x", 3, s.propose("w", 1, nil))))
		}, []string{"w", "x", "y", "z"}, nil},
		"a commit includes the blocks before a gap": {func(s *stage) {
			s.propose("z", 6, s.propose("y", 5, s.propose("x", 4, s.propose("w", 3, s.propose("v", 1, nil)))))
		}, []string{"v", "w", "x", "y", "z"}, []string{"v", "w"}},
		"one vote for each height": {func(s *stage) {
			s.propose("w", 2, nil)
			s.propose("rival", 2, nil)
			s.propose("lower", 1, nil)
		}, []string{"w"}, nil},
		"the lock bars another branch": {func(s *stage) {
			w := s.propose("w", 1, nil)
			s.propose("y", 3, s.propose("x", 2, w))
			s.propose("rival", 4, nil)
			s.moveTo(2)
			s.propose("z", 5, w)
		}, []string{"w", "x", "y", "z"}, nil},
		"a higher certificate overrides the lock": {func(s *stage) {
			s.propose("y", 3, s.propose("x", 2, s.propose("w", 1, nil)))
			s.propose("z", 5, s.propose("rival", 4, nil))
		}, []string{"w", "x", "y", "z"}, nil},
		"a proposal waits for its view": {func(s *stage) {
			s.propose("later", 9, nil)
			s.propose("next", 5, nil)
			s.moveTo(2)
		}, []string{"next"}, nil},
		"a gap below the newest certificate commits nothing": {func(s *stage) {
			s.propose("z", 5, s.propose("y", 4, s.propose("x", 2, s.propose("w", 1, nil))))
		}, []string{"w", "x", "y", "z"}, nil},
		"a certificate as high as the lock does not override it": {func(s *stage) {
			s.propose("y", 3, s.propose("x", 2, s.propose("w", 1, nil)))
			s.propose("z", 4, s.propose("rival", 1, nil))
		}, []string{"w", "x", "y"}, nil},
		"a block is higher than its parent": {func(s *stage) {
			s.propose("z", 4, s.propose("y", 3, s.propose("x", 1, s.propose("w", 1, nil))))
		}, []string{"w"}, nil},
		"one replica cannot change the view": {func(s *stage) {
			s.propose("next", 5, nil)
			s.send(1, &message{NewView: &newView{View: 2}})
		}, nil, nil},
		"a block that is passed on needs a certificate too": {func(s *stage) {
			y := s.propose("y", 3, s.propose("x", 2, s.propose("w", 1, nil)))
			s.send(1, &message{Block: &block{4, "z", s.certify(y, 1, 2)}})
		}, []string{"w", "x", "y"}, nil},
		"so does a new-view message": {func(s *stage) {
			w := s.propose("w", 4, nil)
			s.send(1, &message{NewView: &newView{2, s.certify(w, 1, 2)}})
			s.propose("next", 5, nil)
		}, []string{"w"}, nil},
		"a blocking set of votes is no certificate": {func(s *stage) {
			s.votesFor(s.propose("w", 4, nil), 1, 2)
			s.propose("next", 5, nil)
		}, []string{"w"}, nil},
		"a quorum of votes is one": {func(s *stage) {
			s.votesFor(s.propose("w", 4, nil), 1, 2, 3)
			s.propose("next", 5, nil)
		}, []string{"w", "next"}, nil},
		"a vote needs its sender's signature": {func(s *stage) {
			w := s.propose("w", 4, nil)
			s.votesFor(w, 1, 2)
			s.send(3, &message{Vote: &vote{Block: w.hash()}})
			s.propose("next", 5, nil)
		}, []string{"w"}, nil},
		"only the leader proposes": {func(s *stage) {
			s.send(2, &message{Proposal: &block{Height: 1}})
		}, nil, nil},
		"a certificate needs a quorum of true signatures": {func(s *stage) {
			w := s.propose("w", 1, nil)
			forged := s.certify(w, 1, 2, 3)
			forged.Votes[2].Seat = 0
			outsider := s.certify(w, 1, 2, 3)
			outsider.Votes[2].Seat = 1 << 31
			for _, c := range []certificate{s.certify(w, 1, 2), s.certify(w, 1, 2, 2), forged, outsider} {
				s.proposeWith("x", 2, c)
			}
		}, []string{"w"}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			net, _ := fixtures.Example("four")
			s := &stage{names: map[hash]string{}}
			config := sim.Config{Net: net, Members: net.All(), Slots: 9, Patience: time.Second / 2}
			r, err := sim.Run(t.Context(), config, func(w *sim.World) func(*sim.Env) (sim.Machine, error) {
				s.world = w
				c.script(s)
				return func(env *sim.Env) (sim.Machine, error) {
					if s.puppets[env.Self] = env; env.Self == 0 {
						return Protocol(w)(env)
					}
					return puppet{s, env.Self}, nil
				}
			})
			if err != nil {
				t.Fatal(err)
			}
			var committed []string
			for _, d := range slices.Concat(r.Slots...) {
				committed = append(committed, d.Value)
			}
			if !slices.Equal(s.voted, c.voted) || !slices.Equal(committed, c.committed) {
				t.Errorf("voted for %q and committed %q, want %q and %q", s.voted, committed, c.voted, c.committed)
			}
		})
	}
}
