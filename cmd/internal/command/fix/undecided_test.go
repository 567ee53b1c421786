package fix_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/command/fix"
	"github.com/quorate/quorate/internal/testkit"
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

// The run is cut short later and later, until it has time to finish.
func TestAnUndecidedResultIsNotWritten(t *testing.T) {
	config := fmt.Sprintf("[QUORUM_SET]\nTHRESHOLD_PERCENT=51\nVALIDATORS=[%q, %q, %q, %q, %q]\n",
		testkit.Key("a"), testkit.Key("b"), testkit.Key("c"), testkit.Key("d"), testkit.Key("e"))
	path := filepath.Join(t.TempDir(), "node.cfg")
	if err := os.WriteFile(path, []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	heldBack := 0
	for calls := range int64(1000) {
		var stdout bytes.Buffer
		cmd := fix.New()
		cmd.SilenceUsage = true
		cmd.SetArgs([]string{path, "--write", "--json", "--no-replay"})
		cmd.SetOut(&stdout)
		cmd.SetErr(io.Discard)
		exit := cmd.ExecuteContext(endingAfter(t, calls))
		if cli.Stopped(exit) {
			continue // the config was not even read
		}
		var answer struct {
			Outcome string
			Edits   []any
			Written bool
		}
		if err := json.Unmarshal(stdout.Bytes(), &answer); err != nil {
			t.Fatalf("after %d calls: %v, and no JSON: %v", calls, exit, err)
		}
		now, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		changed := string(now) != config
		if answer.Outcome == "pass" {
			if !changed || !answer.Written || heldBack == 0 {
				t.Errorf("at the end: changed %v, written %v, after %d undecided runs with edits", changed, answer.Written, heldBack)
			}
			return
		}
		if changed || answer.Written {
			t.Fatalf("after %d calls the outcome is %s, yet the config was written", calls, answer.Outcome)
		}
		if len(answer.Edits) > 0 && errors.Is(exit, cli.ExitUndecided) {
			heldBack++
		}
	}
	t.Error("no run finished")
}
