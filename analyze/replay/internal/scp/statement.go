package scp

import (
	"cmp"
	"errors"
	"slices"
)

// infinity is the draft's counter above all that a message can hold. Counters
// are int64 wherever they may be infinity or none.
const (
	infinity int64 = 1 << 32
	none     int64 = -1
)

type ballot struct {
	Counter uint32
	Value   string
}

func (b ballot) compare(other ballot) int {
	return cmp.Or(cmp.Compare(b.Counter, other.Counter), cmp.Compare(b.Value, other.Value))
}

type nominate struct {
	Voted, Accepted []string // each in ascending order
}

type prepare struct {
	Ballot                       ballot
	Prepared                     *ballot
	ACounter, HCounter, CCounter uint32
}

type commit struct {
	Ballot                              ballot
	PreparedCounter, HCounter, CCounter uint32
}

type externalize struct {
	Commit   ballot
	HCounter uint32
}

// The statement types, of which the first three are also the phases of balloting.
const (
	typePrepare int32 = iota
	typeCommit
	typeExternalize
	typeNominate
)

// pledges is the union in an SCPStatement. Type says which arm is set.
type pledges struct {
	Type        int32
	Prepare     *prepare
	Commit      *commit
	Externalize *externalize
	Nominate    *nominate
}

// validate applies the draft's conditions, and those that its field rules imply.
func (p *pledges) validate() error {
	switch p.Type {
	case typePrepare:
		return p.Prepare.validate()
	case typeCommit:
		if m := p.Commit; m.Ballot.Counter == 0 || m.CCounter == 0 || m.CCounter > m.HCounter {
			return errors.New("COMMIT needs a ballot counter above 0 and 0 < cCounter <= hCounter")
		}
	case typeExternalize:
		if m := p.Externalize; m.Commit.Counter == 0 || m.Commit.Counter > m.HCounter {
			return errors.New("EXTERNALIZE needs 0 < commit.counter <= hCounter")
		}
	default:
		return p.Nominate.validate()
	}
	return nil
}

func (m *prepare) validate() error {
	switch {
	case m.Ballot.Counter == 0:
		return errors.New("PREPARE has the ballot counter 0")
	case m.Prepared == nil && m.ACounter != 0:
		return errors.New("PREPARE has an aCounter but no prepared ballot")
	case m.Prepared != nil && m.Prepared.compare(m.Ballot) > 0:
		return errors.New("PREPARE has prepared > ballot")
	case m.Prepared != nil && m.ACounter > m.Prepared.Counter:
		return errors.New("PREPARE has aCounter > prepared.counter")
	case m.CCounter > m.HCounter || m.HCounter > m.Ballot.Counter:
		return errors.New("PREPARE needs cCounter <= hCounter <= ballot.counter")
	}
	return nil
}

func (m *nominate) validate() error {
	switch {
	case len(m.Voted)+len(m.Accepted) == 0:
		return errors.New("NOMINATE is empty")
	case !slices.IsSorted(m.Voted) || !slices.IsSorted(m.Accepted):
		return errors.New("NOMINATE lists values out of order")
	}
	all := slices.Concat(m.Voted, m.Accepted)
	if slices.Sort(all); len(slices.Compact(all)) < len(m.Voted)+len(m.Accepted) {
		return errors.New("NOMINATE lists a value twice")
	}
	return nil
}

func (m *nominate) accepts(x string) bool { return has(m.Accepted, x) }

func (m *nominate) votesOrAccepts(x string) bool { return has(m.Voted, x) || has(m.Accepted, x) }

func has(values []string, x string) bool { return slices.Contains(values, x) }

// supersedes reports whether an honest node could have sent p after old. Both
// are nominations, or neither is.
func (p *pledges) supersedes(old *pledges) bool {
	if p.Type != old.Type {
		return p.Type > old.Type
	}
	switch p.Type {
	case typePrepare:
		a, b := p.Prepare, old.Prepare
		return cmp.Or(a.Ballot.compare(b.Ballot), compareOptional(a.Prepared, b.Prepared), cmp.Compare(a.HCounter, b.HCounter)) > 0
	case typeCommit:
		a, b := p.Commit, old.Commit
		return cmp.Or(a.Ballot.compare(b.Ballot), cmp.Compare(a.PreparedCounter, b.PreparedCounter),
			cmp.Compare(a.HCounter, b.HCounter), cmp.Compare(b.CCounter, a.CCounter)) > 0
	case typeNominate:
		a, b := p.Nominate, old.Nominate
		return len(a.Voted)+2*len(a.Accepted) > len(b.Voted)+2*len(b.Accepted) &&
			!slices.ContainsFunc(b.Voted, func(x string) bool { return !a.votesOrAccepts(x) }) &&
			!slices.ContainsFunc(b.Accepted, func(x string) bool { return !a.accepts(x) })
	}
	return false
}

func compareOptional(a, b *ballot) int {
	switch {
	case a != nil && b != nil:
		return a.compare(*b)
	case a != nil:
		return 1
	case b != nil:
		return -1
	}
	return 0
}
