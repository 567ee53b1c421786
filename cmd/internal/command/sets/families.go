package sets

import (
	"context"
	"fmt"
	"io"
	"iter"
	"math/big"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// A printer adds this package's own output to the shared printer.
type printer struct{ *render.Printer }

// setLines writes every set of every family as a JSON array on its own line. A
// limit of 0 is none.
func setLines(ctx context.Context, w io.Writer, net *quorum.Network, s render.Subject, families iter.Seq2[analyze.Family, error], limit int) error {
	quoted := make([][]byte, net.Len())
	quote := func(member int) []byte {
		id := net.Node(member).ID
		if s.Groups != nil {
			id = s.Groups.Group(member).ID
		}
		return render.AppendJSON(nil, id)
	}
	var line []byte
	written := 0
	for family, err := range families {
		if err != nil {
			return err
		}
		for set := range family.Sets() {
			line = append(line[:0], '[')
			for i, member := range set {
				if quoted[member] == nil {
					quoted[member] = quote(member)
				}
				if i > 0 {
					line = append(line, ',')
				}
				line = append(line, quoted[member]...)
			}
			line = append(line, "]\n"...)
			if _, err := w.Write(line); err != nil {
				return err
			}
			if written++; written == limit {
				return nil
			}
			if written%1024 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
		}
	}
	return nil
}

// families writes each family in words and returns what they add up to. A limit
// of 0 is none. An error from after, called after each family, ends the list.
func (p printer) families(s render.Subject, families iter.Seq2[analyze.Family, error], limit int, after func() error) (tally, error) {
	t, written := tally{BySize: map[int]*big.Int{}}, 0
	for family, err := range families {
		if err != nil || written == limit && limit > 0 {
			return t, err
		}
		n := family.Count()
		p.family(s, family, n)
		if sum := t.BySize[family.Size]; sum != nil {
			n.Add(n, sum)
		}
		t.BySize[family.Size] = n
		written++
		if err := after(); err != nil {
			return t, err
		}
	}
	t.Complete = true
	return t, nil
}

func (p printer) family(s render.Subject, f analyze.Family, count *big.Int) {
	var fixed, phrases, legends []string
	fromEach := map[int][]string{}
	for _, part := range f.Parts {
		names := make([]string, len(part.Pools))
		for i, pool := range part.Pools {
			names[i] = p.pool(s, pool)
		}
		slices.Sort(names)
		pool, take := part.Pools[0], part.Take[0]
		switch everyPool := len(part.Take) == len(part.Pools) && part.Take[len(part.Take)-1] == take; {
		case everyPool && take == len(pool):
			fixed = append(fixed, p.memberNames(s, slices.Concat(part.Pools...))...)
		case !everyPool:
			phrases = append(phrases, fmt.Sprintf("%s of these %d organisations", takes(part.Take), len(part.Pools)))
			legends = append(legends, strings.Join(names, ", "))
		case s.Groups != nil:
			phrases = append(phrases, fmt.Sprintf("any %d of these %s", take, prose.Count(len(pool), render.Noun(s.Groups))))
			legends = append(legends, strings.Join(p.memberNames(s, pool), ", "))
		default:
			fromEach[take] = append(fromEach[take], names...)
		}
	}
	for take := 1; len(fromEach) > 0; take++ {
		if names := fromEach[take]; len(names) == 1 {
			phrases = append(phrases, fmt.Sprintf("%d from %s", take, names[0]))
		} else if slices.Sort(names); len(names) > 1 {
			phrases = append(phrases, fmt.Sprintf("%d from each of %s", take, strings.Join(names, ", ")))
		}
		delete(fromEach, take)
	}
	if slices.Sort(fixed); len(fixed) > 0 {
		phrases = append(phrases, strings.Join(fixed, ", "))
	}
	if len(phrases) == 0 {
		phrases = []string{"no node at all"}
	}
	p.Line("%s: %s", strings.Join(phrases, "; and "), text.Bold(bigCount(count, "set")))
	for _, legend := range legends {
		p.Line("  %s", legend)
	}
}

// takes writes "2 from each of any 5", with a clause for each distinct number.
func takes(take []int) string {
	var clauses []string
	for len(take) > 0 {
		run := 1
		for run < len(take) && take[run] == take[0] {
			run++
		}
		which := "any"
		if len(clauses) > 0 {
			which = "another"
		}
		if run > 1 {
			which = "each of " + which
		}
		clauses, take = append(clauses, fmt.Sprintf("%d from %s %d", take[0], which, run)), take[run:]
	}
	return strings.Join(clauses, " and ")
}

func (p printer) memberNames(s render.Subject, members []int) []string {
	names := make([]string, len(members))
	for i, m := range members {
		if s.Groups != nil {
			names[i] = text.Safe(s.Groups.Group(m).Name)
		} else {
			names[i] = p.Name(m)
		}
	}
	slices.Sort(names)
	return names
}

// pool names an organisation if the pool is all its validators, and otherwise
// lists the members.
func (p printer) pool(s render.Subject, members []int) string {
	if s.Groups == nil {
		org := p.Orgs().Group(p.Orgs().Of(members[0]))
		validators := slices.DeleteFunc(slices.Clone(org.Nodes), func(v int) bool {
			return p.Net.Node(v).QuorumSet == nil && !slices.Contains(members, v)
		})
		if !org.Alone && slices.Equal(validators, members) {
			return text.Safe(org.Name)
		}
	}
	return "{" + strings.Join(p.memberNames(s, members), ", ") + "}"
}
