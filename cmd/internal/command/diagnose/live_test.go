package diagnose

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/quorate/quorate/internal/testkit"
)

// A node is one of four that each need three. A ledger takes 5 seconds, of which the last is spent on the next.
type node struct {
	name      string
	haltsAt   time.Duration // since the start of the test, or 0 for never
	down      []string
	chain     string        // makes its hashes differ
	applied   int           // if not 0, it applies nothing after this ledger
	alone     bool          // it has no connection
	wrongTime time.Duration // of its clock
	ahead     int           // by how many ledgers its chain is
	state     string        // if not that of a node in step
	network   string        // added to its passphrase
	frozen    bool          // in a halt it still shows the last round, as a watcher does
}

func keys(names ...string) string {
	var quoted []string
	for _, name := range names {
		quoted = append(quoted, `"`+testkit.Key(name)+`"`)
	}
	return "[" + strings.Join(quoted, ",") + "]"
}

func (n node) answer(what string, at time.Duration) string {
	const period = 5 * time.Second
	now, halted := at+100*period, n.haltsAt != 0 && at >= n.haltsAt
	decided := int(now / period)
	if halted {
		decided = int((n.haltsAt + 100*period) / period)
	}
	applied, state, connections := decided, "Synced!", 3
	if n.applied != 0 {
		applied, state = n.applied, "Catching up"
	}
	if n.alone {
		connections = 0
	}
	state = cmp.Or(n.state, state)
	closed := time.Duration(applied) * period
	applied, decided = applied+n.ahead, decided+n.ahead
	slot, phase, failAt := decided, "EXTERNALIZE", 2-len(n.down)
	if !n.frozen && (halted || now%period >= 4*time.Second) {
		slot, phase, failAt = decided+1, "unknown", 0
	}
	up := slices.DeleteFunc([]string{"a", "b", "c", "d"}, func(name string) bool { return slices.Contains(n.down, name) })
	switch what {
	case "info":
		age := now + n.wrongTime - closed
		return fmt.Sprintf(`{"info": {"state": %q, "network": "Test%s", "peers": {"authenticated_count": %d},
			"ledger": {"num": %d, "age": %d, "closeTime": %d, "hash": "%s%06x"},
			"quorum": {"node": %q, "qset": {"phase": "EXTERNALIZE", "ledger": %d, "agree": 4, "missing": 0, "fail_at": 2}}}}`,
			state, n.network, connections, applied, int(age.Seconds()), int(closed.Seconds()), n.chain, applied, n.name, decided-1)
	case "quorum":
		return fmt.Sprintf(`{"node": %q, "qset": {"phase": %q, "ledger": %d, "agree": %s, "missing": %s, "fail_at": %d,
			"delayed": %s, "lag_ms": {%q: 250}, "value": {"t": 3, "v": %s}}}`, testkit.Key(n.name), phase, slot, keys(up...), keys(n.down...),
			failAt, keys([]string{"c"}[:slot%2]...), testkit.Key("c"), keys("a", "b", "c", "d"))
	}
	return ""
}

func TestProgressComesBeforeTheCause(t *testing.T) {
	for name, test := range map[string]struct {
		nodes []node
		want  string
		took  time.Duration
	}{
		"all is well":           {[]node{{}}, "healthy closing", 5 * time.Second},
		"a peer is down":        {[]node{{down: []string{"d"}}}, "healthy closing", 5 * time.Second},
		"its clock is wrong":    {[]node{{wrongTime: time.Hour}}, "healthy closing", 10 * time.Second},
		"it has just halted":    {[]node{{haltsAt: time.Second}}, "blocked stuck", 16 * time.Second},
		"it halted long ago":    {[]node{{haltsAt: -time.Minute, down: []string{"c", "d"}}}, "blocked stuck", 8 * time.Second},
		"cut off, lists frozen": {[]node{{haltsAt: -time.Minute, alone: true}}, "isolated stuck", 8 * time.Second},
		"it cannot catch up":    {[]node{{applied: 20}}, "behind stuck", 8 * time.Second},
		"one chain":             {[]node{{}, {name: "b"}}, "healthy closing", 5 * time.Second},
		"two chains":            {[]node{{}, {name: "b", chain: "ff"}}, "disagreeing closing", 5 * time.Second},
		"two chains, one apart": {[]node{{}, {name: "b", chain: "ff", ahead: 1}}, "disagreeing closing", 5 * time.Second},
		"two chains, two apart": {[]node{{}, {name: "b", chain: "ff", ahead: 2}}, "disagreeing closing", 5 * time.Second},
		"two chains, far apart": {[]node{{ahead: 900}, {name: "b", chain: "ff"}}, "disagreeing closing", 5 * time.Second},
		"two networks":          {[]node{{}, {name: "b", chain: "ff", network: "2"}}, "healthy closing", 5 * time.Second},
		"two networks, apart":   {[]node{{}, {name: "b", ahead: 900, network: "2"}}, "healthy closing", 5 * time.Second},
		"it replays, unjoined":  {[]node{{state: "Joining SCP", wrongTime: time.Hour}}, "behind closing", 10 * time.Second},
		"the other is behind":   {[]node{{}, {name: "b", applied: 20}}, "behind stuck", 8 * time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			c, args := &clock{}, []string{"--json"}
			test.nodes[0].name = "a"
			for _, n := range test.nodes {
				args = append(args, c.serve(t, n.answer))
			}
			got := c.diagnose(t, args...)
			if got.Diagnosis+" "+got.Progress != test.want || got.took != test.took || (got.code == 0) != (got.Diagnosis == "healthy") ||
				got.Pattern.Kind == "partition" || !strings.Contains(got.said, "waiting up to 16s for "+args[1]+" to close ledger") {
				t.Errorf("after %v, exit %d: %s%s", got.took, got.code, got.said, got.out)
			}
		})
	}
}

func TestAFailingNodeIsNeverHealthy(t *testing.T) {
	for body, want := range map[string]string{
		hangUp: "/info: EOF",
		"":     "404 Not Found",
		`{"error": "Core is booting, try again later"}`: "still starting",
		`{"exception": "generic"}`:                      `the error "generic"`,
		`<html>Bad gateway</html>`:                      "/info",
		`{"info": {"state": "Synced!"}}`:                "/",
	} {
		for _, from := range []time.Duration{0, 2 * time.Second} {
			c := &clock{}
			address := c.serve(t, func(what string, at time.Duration) string {
				if at >= from {
					return body
				}
				return node{name: "a"}.answer(what, at)
			})
			got := c.diagnose(t, address)
			if got.code != 2 || got.out != "" || !strings.Contains(got.said, want) || strings.Contains(got.said, "stopped answering") != (from > 0) {
				t.Errorf("%q from %v: exit %d: %s%s", body, from, got.code, got.said, got.out)
			}
		}
	}
}

func TestTwoNodesBehindOneAddress(t *testing.T) {
	c := &clock{}
	got := c.diagnose(t, c.serve(t, func(what string, at time.Duration) string {
		return node{name: []string{"a", "b"}[at/time.Second%2]}.answer(what, at)
	}))
	if got.code != 2 || !strings.Contains(got.said, "load balancer") {
		t.Errorf("exit %d: %s%s", got.code, got.said, got.out)
	}
}

func TestOneNodeAtTwoAddresses(t *testing.T) {
	c := &clock{}
	sound, stuck := c.serve(t, node{name: "a"}.answer), c.serve(t, node{name: "a", applied: 20}.answer)
	if got := c.diagnose(t, sound, sound+"/", "--json"); got.code != 0 || len(got.Others) != 0 {
		t.Errorf("exit %d: %s%s", got.code, got.said, got.out)
	}
	if got := c.diagnose(t, sound, stuck); got.code != 2 || !strings.Contains(got.said, "the same NODE_SEED") {
		t.Errorf("exit %d: %s%s", got.code, got.said, got.out)
	}
}

func TestARestartIsNoProgress(t *testing.T) {
	halted := node{name: "a", haltsAt: -time.Minute}
	first := node{name: "a", haltsAt: -495 * time.Second, wrongTime: -495 * time.Second}
	for name, test := range map[string]struct {
		before, after node
		at            time.Duration
	}{
		"it loads an old ledger":    {node{name: "a", applied: 1, state: "Synced!"}, halted, time.Second},
		"it loads the first":        {node{name: "a", applied: 1, ahead: -1, state: "Synced!"}, first, time.Second},
		"it goes back":              {node{name: "a"}, node{name: "a", haltsAt: time.Second}, 6 * time.Second},
		"it closes one, then boots": {node{name: "a"}, node{name: "a", haltsAt: 5 * time.Second, state: "Booting"}, 6 * time.Second},
		"it boots with one more":    {node{name: "a"}, node{name: "a", haltsAt: 5 * time.Second, state: "Booting"}, 5 * time.Second},
		"it closes two, then stops": {node{name: "a", ahead: -1}, node{name: "a", haltsAt: 5 * time.Second, state: "Stopping"}, 6 * time.Second},
	} {
		c := &clock{}
		test.after.frozen = true
		got := c.diagnose(t, "--watch", "7s", c.serve(t, func(what string, at time.Duration) string {
			if at < test.at {
				return test.before.answer(what, at)
			}
			return test.after.answer(what, at)
		}))
		if got.code != 1 {
			t.Errorf("%s: exit %d: %s%s", name, got.code, got.said, got.out)
		}
	}
}

func TestALedgerThatGoesToAndFro(t *testing.T) {
	c := &clock{}
	got := c.diagnose(t, "--json", c.serve(t, func(what string, at time.Duration) string {
		return node{name: "a", applied: 20 + int(at/time.Second%2), state: "Synced!"}.answer(what, at)
	}))
	if got.Progress != "stuck" || got.took > 20*time.Second {
		t.Errorf("after %v: %s%s", got.took, got.said, got.out)
	}
}

func TestASoundNodeDoesNotHideAnUndecidedOne(t *testing.T) {
	c := &clock{}
	got := c.diagnose(t, append(save(t, info{node: "<b5>", age: 12, ledger: 99}), c.serve(t, node{name: "a"}.answer))...)
	if got.code != 3 {
		t.Errorf("exit %d: %s%s", got.code, got.said, got.out)
	}
}

func TestTimeRunsOutBeforeALedgerCloses(t *testing.T) {
	c, cmd := &clock{}, New()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	address := c.serve(t, func(what string, at time.Duration) string {
		if at >= 2*time.Second {
			cancel()
		}
		return node{name: "a"}.answer(what, at)
	})
	if got := c.runUntil(ctx, t, cmd, address); got.code != 3 || !strings.HasPrefix(got.out, "UNDECIDED") {
		t.Errorf("exit %d: %s%s", got.code, got.said, got.out)
	}
	expired, release := context.WithTimeout(t.Context(), 0)
	defer release()
	if got := c.runUntil(expired, t, New(), address); got.code != 2 || !strings.Contains(got.said, "before the node had answered") {
		t.Errorf("exit %d: %s%s", got.code, got.said, got.out)
	}
}

func TestOnlyReadingEndpointsAreRequested(t *testing.T) {
	var target string
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/info" {
			t.Errorf("%s was requested", r.URL)
			return
		}
		http.Redirect(w, r, target, http.StatusFound)
	}))
	defer server.Close()
	for _, target = range []string{"/droppeer?node=a", "/upgrades?mode=clear", "/ll%3Flevel=trace", "/x/../tx", "/not-yet-invented"} {
		calls := []string{server.URL, server.URL + "/info", server.URL + target}
		if target == "/not-yet-invented" {
			calls = calls[:2] // by itself, it may be any server's file
		}
		for _, address := range calls {
			if got := (&clock{}).diagnose(t, address); got.code != 2 || !strings.Contains(got.said, "may change the state") {
				t.Errorf("%s, then %s: %s", address, target, got.said)
			}
		}
	}
}

func TestWatch(t *testing.T) {
	watch := func(n node, args ...string) run {
		c := &clock{}
		return c.diagnose(t, append(args, c.serve(t, n.answer), "--watch", "45s")...)
	}
	a := node{name: "a", down: []string{"d"}}
	got := watch(a, "--json")
	if peers := got.Watched.Peers; got.took != 45*time.Second || got.Watched.Ledgers != 10 || len(peers) != 3 ||
		peers[testkit.Key("d")].Missing != 10 || peers[testkit.Key("c")].Delayed != 5 || peers[testkit.Key("c")].Missing != 0 {
		t.Errorf("after %v: %s%s", got.took, got.said, got.out)
	}
	if got := watch(a); !strings.Contains(strings.Join(strings.Fields(got.out), " "), testkit.Key("c")[:8]+" 0 5 250 ms") {
		t.Errorf("the table: %s", got.out)
	}
	labels := fmt.Sprintf(`{node=%q,peer=%q} `, testkit.Key("a"), testkit.Key("c"))
	if got := watch(a, "--to", "prometheus"); !strings.Contains(got.out, "quorate_node_peer_delayed_ledgers"+labels+"5\n") ||
		!strings.Contains(got.out, "quorate_node_peer_lag_seconds"+labels+"0.25\n") {
		t.Errorf("the metrics: %s", got.out)
	}
	// What counts is how the node stands at the end.
	for _, haltsAt := range []time.Duration{10 * time.Second, 32 * time.Second} {
		if got := watch(node{name: "a", haltsAt: haltsAt}, "--json"); got.Progress != "stuck" || got.code != 1 {
			t.Errorf("a halt at %v: %s", haltsAt, got.out)
		}
	}
	file := filepath.Join(t.TempDir(), "info.json")
	if err := os.WriteFile(file, []byte(a.answer("info", 0)), 0o600); err != nil {
		t.Fatal(err)
	}
	if got := (&clock{}).diagnose(t, file, "--watch", "1s"); got.code != 2 || !strings.Contains(got.said, "a node's URL") {
		t.Errorf("a file cannot be watched: %s%s", got.said, got.out)
	}
}
