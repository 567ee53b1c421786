package scp

import "slices"

// What each ballot message conveys, as the draft lists it. To prepare <n, x> is
// to prepare every lower counter with x too, so the highest n says it all.

// values lists the values that a message names.
func (p *pledges) values() []string {
	if p.Type == typeNominate {
		return slices.Concat(p.Nominate.Voted, p.Nominate.Accepted)
	}
	if p.Type == typePrepare && p.Prepare.Prepared != nil {
		return []string{p.value(), p.Prepare.Prepared.Value}
	}
	return []string{p.value()}
}

func (p *pledges) value() string {
	switch p.Type {
	case typePrepare:
		return p.Prepare.Ballot.Value
	case typeCommit:
		return p.Commit.Ballot.Value
	}
	return p.Externalize.Commit.Value
}

func (p *pledges) counter() int64 {
	switch p.Type {
	case typePrepare:
		return int64(p.Prepare.Ballot.Counter)
	case typeCommit:
		return int64(p.Commit.Ballot.Counter)
	}
	return infinity
}

// acceptsPrepare returns the highest n for which p accepts prepare(<n, x>).
func (p *pledges) acceptsPrepare(x string) int64 {
	switch {
	case p.Type == typePrepare:
		return p.Prepare.acceptsPrepare(x)
	case p.value() != x:
		return none
	case p.Type == typeCommit:
		return int64(max(p.Commit.PreparedCounter, p.Commit.HCounter))
	}
	return infinity
}

// Everything below aCounter is aborted, which prepares any value there. At
// aCounter itself, prepared aborts the ballots below a lesser value.
func (m *prepare) acceptsPrepare(x string) int64 {
	switch {
	case m.Prepared == nil:
		return none
	case m.Prepared.Value == x:
		return int64(m.Prepared.Counter)
	case m.ACounter > 0 && x < m.Prepared.Value:
		return int64(m.ACounter)
	}
	return int64(m.ACounter) - 1
}

// votesOrAcceptsPrepare is acceptsPrepare with votes counted too.
func (p *pledges) votesOrAcceptsPrepare(x string) int64 {
	switch {
	case p.value() != x:
		return p.acceptsPrepare(x)
	case p.Type == typePrepare:
		return p.counter()
	}
	return infinity
}

// A span is the counters from lo to hi. The zero value is empty, since no ballot
// with the counter 0 is ever committed.
type span struct{ lo, hi int64 }

func (s span) empty() bool { return s.lo == 0 }

func (s span) covers(t span) bool { return !s.empty() && s.lo <= t.lo && t.hi <= s.hi }

func (p *pledges) votesOrAcceptsCommit(x string) span {
	switch {
	case p.value() != x:
		return span{}
	case p.Type == typePrepare:
		return span{int64(p.Prepare.CCounter), int64(p.Prepare.HCounter)}
	}
	return span{p.acceptsCommit(x).lo, infinity}
}

func (p *pledges) acceptsCommit(x string) span {
	switch {
	case p.value() != x || p.Type == typePrepare:
		return span{}
	case p.Type == typeCommit:
		return span{int64(p.Commit.CCounter), int64(p.Commit.HCounter)}
	}
	return span{int64(p.Externalize.Commit.Counter), infinity}
}

func (p *pledges) confirmsCommit(x string) span {
	if p.Type != typeExternalize || p.value() != x {
		return span{}
	}
	return span{int64(p.Externalize.Commit.Counter), int64(p.Externalize.HCounter)}
}
