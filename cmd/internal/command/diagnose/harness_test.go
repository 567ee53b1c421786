package diagnose

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/cli"
)

// A clock moves only when the command sleeps.
type clock struct{ passed atomic.Int64 }

func (c *clock) elapsed() time.Duration { return time.Duration(c.passed.Load()) }

// serve starts a node on loopback. It is asked for info, quorum, transitive or peers, and has no answer that it gives as "".
func (c *clock) serve(t *testing.T, answer func(what string, at time.Duration) string) string {
	t.Helper()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		what := strings.Trim(r.URL.Path, "/")
		if what != "info" && what != "quorum" && what != "peers" {
			t.Errorf("%s was requested", r.URL)
		}
		if r.URL.Query().Get("transitive") == "true" {
			what = "transitive"
		}
		switch body := answer(what, c.elapsed()); body {
		case "":
			http.NotFound(w, r)
		case hangUp:
			panic(http.ErrAbortHandler)
		default:
			_, _ = w.Write([]byte(body))
		}
	}))
	t.Cleanup(server.Close)
	return server.URL
}

const hangUp = "hang up"

// A run is all that came of one call.
type run struct {
	out, said string // standard output, and standard error with any failure
	code      cli.ExitCode
	took      time.Duration

	Diagnosis, Progress, Cause, Node string
	Margin                           struct{ Size int }
	Pattern                          struct{ Kind string }
	Recovery                         struct {
		Size  int
		Nodes []string
	}
	Watched struct {
		Ledgers int
		Peers   map[string]struct{ Missing, Delayed int }
	}
	Others []struct{ Diagnosis string }
}

func (c *clock) diagnose(t *testing.T, args ...string) run {
	t.Helper()
	return c.run(t, New(), args...)
}

func (c *clock) run(t *testing.T, cmd *cobra.Command, args ...string) run {
	t.Helper()
	return c.runUntil(t.Context(), t, cmd, args...)
}

func (c *clock) runUntil(ctx context.Context, t *testing.T, cmd *cobra.Command, args ...string) run {
	t.Helper()
	process := cli.Process{
		Now:   func() time.Time { return time.Unix(1_800_000_000, 0).Add(c.elapsed()) },
		Sleep: func(_ context.Context, d time.Duration) { c.passed.Add(int64(d)) },
	}
	var out, said bytes.Buffer
	cmd.SilenceErrors, cmd.SilenceUsage = true, true
	cmd.SetArgs(args)
	cmd.SetOut(&out)
	cmd.SetErr(&said)
	var r run
	if err := cmd.ExecuteContext(process.With(ctx)); err != nil && !errors.As(err, &r.code) {
		r.code = 2
		said.WriteString(err.Error())
	}
	if strings.HasPrefix(out.String(), "{") {
		if err := json.Unmarshal(out.Bytes(), &r); err != nil {
			t.Fatal(err)
		}
	}
	r.out, r.said, r.took = out.String(), said.String(), c.elapsed()
	return r
}
