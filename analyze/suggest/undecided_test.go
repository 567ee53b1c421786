package suggest_test

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"

	"github.com/quorate/quorate/analyze/suggest"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum/format"
)

// A countedContext ends when it has been asked often enough, whatever the time.
type countedContext struct {
	context.Context
	cancel context.CancelFunc
	left   atomic.Int64
}

func endingAfter(t *testing.T, calls int64) context.Context {
	c := &countedContext{}
	c.Context, c.cancel = context.WithCancel(t.Context())
	c.left.Store(calls)
	return c
}

func (c *countedContext) Err() error {
	if c.left.Add(-1) < 0 {
		c.cancel()
	}
	return c.Context.Err()
}

// The run is cut short later and later, until it ends within its audit.
func TestAnUnfinishedAuditGivesNoConfig(t *testing.T) {
	net, err := fixtures.Example("tier1")
	if err != nil {
		t.Fatal(err)
	}
	for calls := range int64(1000) {
		s, err := suggest.Config(endingAfter(t, calls), suggest.Options{}, &format.Document{Name: "tier1", Nodes: net.Nodes()})
		if errors.Is(err, context.Canceled) {
			continue // the audit was not begun
		}
		if err != nil {
			t.Fatal(err)
		}
		if s.Report.Settled() || s.Config != "" {
			t.Errorf("after %d calls: %q are unfinished, and the config has %d bytes", calls, s.Report.Unfinished, len(s.Config))
		}
		return
	}
	t.Error("no run came to its audit")
}
