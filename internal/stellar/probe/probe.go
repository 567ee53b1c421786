// Package probe asks history archives for their state, and judges which of them are lost.
package probe

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

const (
	defaultTimeout = 10 * time.Second
	maxRequests    = 32 // under way at once
)

// A State is what a probe makes of an archive.
type State string

// The states.
const (
	Current      State = "current"
	Behind       State = "behind"
	OtherNetwork State = "other-network"
	Unreachable  State = "unreachable"
	NotProbed    State = "not-probed"
)

// A Target is where one node's archive is said to be.
type Target struct {
	Node    int
	URL     string // without credentials
	Plain   bool   // the URL is all that it takes to read the archive
	Own     bool   // the operator's own config gives the URL, so it may lead anywhere
	Flagged bool   // the input reports the archive as broken
}

// A Request is what the input knows.
type Request struct {
	Targets   []Target
	NetworkID string        // as in format.Document, or ""
	Ledger    uint32        // one that the network is known to have reached, or 0
	Timeout   time.Duration // for each archive; 0 is the default
}

// An Archive is the answer for one target.
type Archive struct {
	Target
	State  State
	Ledger *uint32 // nil without a state file
	Reason string  // may quote a server
}

// A Report has an archive for each target, in their order.
type Report struct {
	Archives []Archive
	Notes    []string // sentences on what the probe could not show
}

// Lost returns the nodes whose archive is dead, stale or foreign. A nil report has none.
func (r *Report) Lost() (nodes quorum.NodeSet) {
	if r == nil {
		return nodes
	}
	for _, a := range r.Archives {
		if a.State != Current && a.State != NotProbed {
			nodes.Add(a.Node)
		}
	}
	return nodes
}

// Run asks each distinct URL once. It fails only if ctx ends, since an archive that was cut off is not known to be dead.
func Run(ctx context.Context, req Request) (*Report, error) {
	answers := fetchAll(ctx, req)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	judgeNetworks(answers, req.NetworkID)
	r := &Report{Notes: judgeLedgers(answers, req.Ledger)}
	skipped := 0
	for _, t := range req.Targets {
		a := answer{state: NotProbed, reason: "it is a local path or a template, or takes more than a plain URL, such as credentials"}
		if t.Plain {
			a = *answers[t.URL]
		}
		if a.state == NotProbed {
			skipped++
		}
		if a.state == Current && t.Flagged {
			a.reason = "it still counts as lost, since the input reports it as broken or out of date"
		}
		t.URL = keytext.Hide(t.URL)
		r.Archives = append(r.Archives, Archive{Target: t, State: a.state, Ledger: a.ledger, Reason: keytext.Hide(a.reason)})
	}
	if skipped > 0 {
		nodes := prose.Count(skipped, "node")
		r.Notes = append(r.Notes, fmt.Sprintf("For %s the archive was not probed, and counts as the input says.", nodes))
	}
	return r, nil
}

// fetchAll returns the answers by URL.
func fetchAll(ctx context.Context, req Request) map[string]*answer {
	answers, own := map[string]*answer{}, map[string]bool{}
	for _, t := range req.Targets {
		if t.Plain {
			answers[t.URL] = new(answer)
			own[t.URL] = own[t.URL] || t.Own
		}
	}
	timeout := cmp.Or(max(req.Timeout, 0), defaultTimeout)
	trusting, guarded := ownClient(timeout), strangerClient(timeout, guardedDialer())
	var wg sync.WaitGroup
	slots := make(chan struct{}, maxRequests)
	for url, a := range answers {
		client := guarded
		if own[url] {
			client = trusting
		}
		slots <- struct{}{}
		wg.Go(func() {
			*a = fetch(ctx, client, url)
			<-slots
		})
	}
	wg.Wait()
	return answers
}
