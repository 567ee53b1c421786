// Package live asks running nodes again and again, until it is plain whether each closes ledgers.
package live

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/stellar/progress"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// pause is the time between two questions. A ledger stays decided for a few seconds before the next begins.
const pause = 500 * time.Millisecond

// An Asker has the means to ask nodes.
type Asker struct {
	// Get fetches a URL, and returns its name for messages.
	Get   func(ctx context.Context, url string) (name string, body io.ReadCloser, err error)
	Now   func() time.Time
	Sleep func(context.Context, time.Duration)
	// Waiting is told what there is to wait for.
	Waiting func(what string)
	// Watch is how long to go on asking, even if the answer is plain before.
	Watch time.Duration
}

// ErrNotOffered is what [Asker.Get] wraps if the server has no such path.
var ErrNotOffered = errors.New("404 Not Found")

// A Node is what one node said.
type Node struct {
	Address string // without its credentials
	// Documents are its last answers, with a report that has all that was seen of its ledgers.
	Documents []*format.Document
	Watched   Watched

	base        string
	info, round *format.Document
	ledgers     *quorum.Ledgers
	highest     uint64                    // of the ledgers that it was seen at
	since       time.Time                 // when that one was first seen
	rises       int                       // since it last restarted
	decided     map[uint64]*quorum.Report // the last word on each ledger that it was seen to have decided
}

// Ask asks the nodes at some addresses side by side. If the context ends first, it returns what they have said so far.
func (a Asker) Ask(ctx context.Context, addresses []string) ([]*Node, error) {
	var all []*Node
	for _, address := range addresses {
		base := strings.TrimRight(address, "/")
		if slices.ContainsFunc(all, func(n *Node) bool { return n.base == base }) {
			continue
		}
		all = append(all, &Node{Address: keytext.URL(base), base: base, decided: map[uint64]*quorum.Report{}})
	}
	start, open := a.Now(), slices.Clone(all)
	for turn := 0; len(open) > 0; turn++ {
		if turn == 1 {
			a.Waiting(a.awaited(open))
		}
		if turn > 0 {
			a.Sleep(ctx, pause)
		}
		mayEnd := a.Now().Sub(start) >= a.Watch
		errs := make([]error, len(open))
		var wg sync.WaitGroup
		for i, n := range open {
			wg.Go(func() { errs[i] = a.turn(ctx, n, mayEnd) })
		}
		wg.Wait()
		if err := cmp.Or(errs...); err != nil {
			return nil, err
		}
		if err := refuseOneKey(all); err != nil {
			return nil, err
		}
		open = slices.DeleteFunc(open, func(n *Node) bool { return n.Documents != nil })
	}
	return all, nil
}

// refuseOneKey keeps two servers with one seed from being joined into one node, in which the sound one would hide the other.
func refuseOneKey(nodes []*Node) error {
	for i, n := range nodes {
		for _, other := range nodes[:i] {
			if n.round.Self == other.round.Self {
				return fmt.Errorf("%s and %s are one node, or two with the same NODE_SEED; ask each by itself", other.Address, n.Address)
			}
		}
	}
	return nil
}

func (a Asker) awaited(nodes []*Node) string {
	var parts []string
	for _, n := range nodes {
		if a.Watch > 0 || n.ledgers == nil {
			parts = append(parts, n.Address)
		} else {
			parts = append(parts, fmt.Sprintf("%s to close ledger %d", n.Address, n.ledgers.Applied+1))
		}
	}
	if a.Watch > 0 {
		return fmt.Sprintf("watching %s for %v", strings.Join(parts, ", "), a.Watch)
	}
	return fmt.Sprintf("waiting up to %v for %s", progress.Patience, strings.Join(parts, ", and for "))
}

// turn asks a node once, and gives it its documents if that was enough.
func (a Asker) turn(ctx context.Context, n *Node, mayEnd bool) error {
	err := a.sample(ctx, n)
	switch {
	case ctx.Err() != nil && n.round != nil:
		n.conclude(nil, nil)
		return nil
	case errors.Is(ctx.Err(), context.DeadlineExceeded):
		return fmt.Errorf("%s: stopped before the node had answered; allow more time with --timeout", n.Address)
	case err != nil && n.round != nil:
		return fmt.Errorf("the node stopped answering, so nothing can be said of it: %w", err)
	case err != nil || !mayEnd || !n.isPlain():
		return err
	}
	// These are long, so they are asked for once. An old version or a proxy may lack them.
	transitive, err := a.read(ctx, n, "/quorum?fullkeys=true&transitive=true")
	if err != nil && !errors.Is(err, ErrNotOffered) && ctx.Err() == nil {
		return err
	}
	n.conclude(transitive, a.connected(ctx, n))
	return nil
}

func (a Asker) read(ctx context.Context, n *Node, request string) (*format.Document, error) {
	name, body, err := a.Get(ctx, n.base+request)
	if err != nil {
		return nil, err
	}
	defer body.Close()
	doc, err := format.Read(name, body, format.Options{ReportsSuffice: true})
	if err == nil && reportOf(doc) == nil {
		return nil, fmt.Errorf("%s: this is not what stellar-core says of itself; give the node's HTTP_PORT", name)
	}
	return doc, err
}

func ownNode(doc *format.Document) *quorum.Node {
	i := slices.IndexFunc(doc.Nodes, func(n quorum.Node) bool { return n.ID == doc.Self })
	if i < 0 {
		return &quorum.Node{}
	}
	return &doc.Nodes[i]
}

func reportOf(doc *format.Document) *quorum.Report { return ownNode(doc).Report }

// sample asks for the last ledger, and then for the state of the round.
func (a Asker) sample(ctx context.Context, n *Node) error {
	info, err := a.read(ctx, n, "/info")
	if err != nil && (n.info != nil || !errors.Is(err, ErrNotOffered)) {
		return err
	}
	if info != nil && reportOf(info).Ledgers == nil {
		return fmt.Errorf("%s: this answer has no ledger; give the node's HTTP_PORT", info.Name)
	}
	round, err := a.read(ctx, n, "/quorum?fullkeys=true")
	if err != nil {
		return err
	}
	if n.round != nil && n.round.Self != round.Self {
		return fmt.Errorf("%s: the answers are of different nodes; give the address of one, and not that of a load balancer", n.Address)
	}
	n.info, n.round = info, round
	if r := reportOf(round); r.Phase == "EXTERNALIZE" {
		n.decided[r.Ledger] = r
	}
	if info != nil {
		n.note(reportOf(info).Ledgers, a.Now())
	}
	return nil
}

// note adds what was seen before to a new account of the node's ledgers.
func (n *Node) note(l *quorum.Ledgers, now time.Time) {
	// Only a new height ends the wait, or a number that goes to and fro would be asked about for ever.
	if n.ledgers == nil || l.Applied > n.highest {
		n.since, n.highest = now, l.Applied
	}
	if before := n.ledgers; before != nil {
		switch {
		case l.Applied > before.Applied:
			n.rises++
		case l.Applied < before.Applied, l.State != before.State && !progress.Follows(l):
			n.rises = 0 // it may have restarted, so it must show progress anew
		}
		l.Rose = progress.Rose(l, n.rises)
		l.Hashes, l.CloseTimes = joined(before.Hashes, l.Hashes), joined(before.CloseTimes, l.CloseTimes)
	}
	// It is never zero, which would stand for a node that was asked once.
	l.Unchanged = max(now.Sub(n.since), time.Nanosecond)
	n.ledgers = l
}

func joined[V string | time.Time](before, now map[uint64]V) map[uint64]V {
	if before == nil {
		return now
	}
	maps.Copy(before, now)
	return before
}

// isPlain reports whether the node is stuck, or closes ledgers and was caught between two rounds.
// Only then are its lists of peers free of those that are merely a moment late.
func (n *Node) isPlain() bool {
	if n.ledgers == nil {
		return true
	}
	state := progress.OfWatched(n.ledgers)
	return state == progress.Stuck || state == progress.Closing && (reportOf(n.round).Phase == "EXTERNALIZE" || n.rises > 1)
}

// connected returns the keys of the node's authenticated peers, or nil if it does not say.
func (a Asker) connected(ctx context.Context, n *Node) (keys []string) {
	_, body, err := a.Get(ctx, n.base+"/peers?fullkeys=true")
	if err != nil {
		return nil
	}
	defer body.Close()
	var answer struct {
		Peers map[string][]struct{ ID string } `json:"authenticated_peers"`
	}
	if json.NewDecoder(io.LimitReader(body, 16<<20)).Decode(&answer) != nil {
		return nil
	}
	for _, peer := range slices.Concat(answer.Peers["inbound"], answer.Peers["outbound"]) {
		if keytext.IsKey(peer.ID) {
			keys = append(keys, peer.ID)
		}
	}
	return keys
}

// conclude keeps the last answers. /info has only a name for the node, so it gets the key from /quorum.
func (n *Node) conclude(transitive *format.Document, connected []string) {
	if n.info != nil {
		info := n.info.WithSelf(n.round.Self)
		if name := n.info.Self; name != info.Self && name != format.Unnamed && !keytext.IsPrefix(name) {
			ownNode(info).Alias = name
		}
		n.Documents = append(n.Documents, info)
	} else {
		n.round.Warnings = append(n.round.Warnings, "the server has no /info, so it cannot show whether the node closes ledgers")
	}
	if transitive != nil {
		n.Documents = append(n.Documents, transitive)
	}
	reportOf(n.round).Connected = connected
	n.Documents = append(n.Documents, n.round)
	n.Watched = summarize(n.round, n.decided)
}
