package diagnose

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/quorate/quorate/cmd/internal/command/audit"
	"github.com/quorate/quorate/internal/stellar/sethash"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// In these files, <a> is the key of the node a and <a5> its start. <set> is 3 of a to d, and <hash> the hash of that.
var placeholder = regexp.MustCompile(`<\w+>`)

func expand(text string) string {
	set := &quorum.Set{Threshold: 3, Validators: []string{testkit.Key("a"), testkit.Key("b"), testkit.Key("c"), testkit.Key("d")}}
	return placeholder.ReplaceAllStringFunc(text, func(word string) string {
		switch word = strings.Trim(word, "<>"); {
		case word == "set":
			return `{"t": 3, "v": ` + keys("a", "b", "c", "d") + "}"
		case word == "hash":
			return sethash.Of(set)[1]
		case word == "seed":
			return testkit.Seed("a")
		case strings.HasSuffix(word, "5"):
			return testkit.Key(word[:1])[:5]
		}
		return testkit.Key(word)
	})
}

// An info is an answer of /info. Its zero value is that of a, which has just closed ledger 100.
type info struct {
	node, state, network, chain, qset string
	ledger, age, closed, decided      int
	alone                             bool
}

func (i info) String() string {
	ledger, connections := cmp.Or(i.ledger, 100), 3
	if i.alone {
		connections = 0
	}
	qset := fmt.Sprintf(`{"agree": 4, "missing": 0, "fail_at": 2, "hash": "<hash>", "lag_ms": null, "ledger": %d, "phase": "EXTERNALIZE"}`,
		cmp.Or(i.decided, ledger-1))
	return fmt.Sprintf(`{"info": {"state": %q, "network": %q, "peers": {"authenticated_count": %d},
		"ledger": {"num": %d, "age": %d, "closeTime": %d, "hash": "%s%06x"}, "quorum": {"node": %q, "qset": %s}}}`,
		cmp.Or(i.state, "Synced!"), cmp.Or(i.network, "Test"), connections, ledger, i.age, cmp.Or(i.closed, 5*ledger), i.chain, ledger,
		cmp.Or(i.node, "<a5>"), cmp.Or(i.qset, qset))
}

// round is an answer of /quorum, with any further fields.
func round(name string, ledger int, phase, fields string) string {
	return fmt.Sprintf(`{"node": "<%s>", "qset": {"ledger": %d, "phase": %q, %s, "hash": "<hash>", "value": <set>}}`,
		name, ledger, phase, fields)
}

// transitive is a's dump, from the ledger in which each of a to d was last heard, or 0.
func transitive(heard ...int) string {
	var nodes []string
	for i, ledger := range heard {
		rest := `"status": "missing"`
		if ledger > 0 {
			status := []string{"behind", "tracking", "ahead"}[1+cmp.Compare(ledger, heard[0])]
			rest = fmt.Sprintf(`"status": %q, "heard": %d, "qset": <set>`, status, ledger)
		}
		nodes = append(nodes, fmt.Sprintf(`{"node": "<%c>", "distance": %d, %s}`, 'a'+i, min(i, 1), rest))
	}
	return `{"nodes": [` + strings.Join(nodes, ",") + "]}"
}

// logOf writes a node's messages a second apart.
func logOf(name string, messages ...string) string {
	var lines strings.Builder
	for i, message := range messages {
		fmt.Fprintf(&lines, "2026-05-04T10:00:%02d.000 <%s5> [Herder INFO] %s\n", i, name, message)
	}
	return lines.String()
}

func inUTF16(text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune("\uFEFF" + expand(text))) {
		data = binary.LittleEndian.AppendUint16(data, unit)
	}
	return string(data)
}

const (
	watcher    = "NETWORK_PASSPHRASE=\"Test\"\n[QUORUM_SET]\nVALIDATORS=[\"<a>\", \"<b>\", \"<c>\", \"<d>\"]\n"
	validator  = "NODE_SEED=\"<seed> hub\"\nNODE_IS_VALIDATOR=true\n" + watcher
	noSlot     = `{"cost": 0, "lag_ms": null}`
	allAgree   = `"agree": ["<a>", "<b>", "<c>", "<d>"], "missing": null, "fail_at": 2`
	twoMissing = `"agree": ["<a>", "<b>"], "missing": ["<c>", "<d>"], "fail_at": 0`
	summary    = `Quorum information for 98 : {"agree":4,"fail_at":2,"hash":"<hash>","ledger":98,"missing":0,"phase":"EXTERNALIZE"}`
	decision   = "Got consensus: [seq=100, prev=aaaaaa, txs=0, ops=0, sv: [ txH: bbbbbb, ct: 500, upgrades: [ ] ]]"
	closing    = "Closed ledger: [seq=100, hash=000064]"
	loss       = "Lost track of consensus"
	startsWith = `Using QUORUM_SET: {"t": 3, "v": ["hub", "x", "y", "z"]}`
)

// save writes files into the working directory, and returns their names.
func save(t *testing.T, files ...any) (names []string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for i, file := range files {
		names = append(names, fmt.Sprint("file", i))
		if err := os.WriteFile(names[i], []byte(expand(fmt.Sprint(file))), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return names
}

// A saved is a call on files. It wants the diagnosis, the progress, the exit code and the number of nodes, and some words.
type saved struct {
	files      []any
	want, says string
}

func on(want, says string, files ...any) saved { return saved{files, want, says} }

func testSaved(t *testing.T, tests map[string]saved) {
	t.Helper()
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			names := save(t, test.files...)
			for range 2 {
				got := (&clock{}).diagnose(t, append(slices.Clip(names), "--json")...)
				is := fmt.Sprintf("%s %s, exit %d, of %d", got.Diagnosis, got.Progress, got.code, 1+len(got.Others))
				if is != test.want || !strings.Contains(got.said+got.out, expand(test.says)) || got.Pattern.Kind == "partition" {
					t.Errorf("%v: %s, want %s and %q\n%s%s", names, is, test.want, test.says, got.said, got.out)
				}
				slices.Reverse(names)
			}
		})
	}
}

func TestASavedLedger(t *testing.T) {
	const old = `{"info": {"authenticated_peers_count": 8, "ledger": {"age": 9000, "num": 100}, "state": "Joining SCP",
		"quorum": {"99": {"agree": 4, "disagree": 0, "fail_at": 2, "hash": "<hash>", "missing": 0, "phase": "EXTERNALIZE"}}}}`
	testSaved(t, map[string]saved{
		"fresh":           on("healthy closing, exit 0, of 1", "", info{age: 10}),
		"undecided":       on("healthy unknown, exit 3, of 1", "too early to say", info{age: 11}),
		"overdue":         on("blocked stuck, exit 1, of 1", "", info{age: 16}),
		"the first":       on("blocked stuck, exit 1, of 1", "", info{ledger: 1}),
		"booting":         on("healthy unknown, exit 3, of 1", "", info{state: "Booting"}),
		"stopping":        on("healthy unknown, exit 3, of 1", "", info{state: "Stopping"}),
		"just cut off":    on("isolated stuck, exit 1, of 1", "", info{alone: true}),
		"a first start":   on("isolated stuck, exit 1, of 1", "", info{ledger: 1, alone: true, qset: noSlot}, watcher),
		"far behind":      on("behind stuck, exit 1, of 1", `"cause":"node"`, info{age: 9000, decided: 1900}, validator),
		"falling behind":  on("behind closing, exit 1, of 1", "", info{decided: 103}),
		"catching up":     on("behind closing, exit 1, of 1", "", info{state: "Catching up"}),
		"it has joined":   on("behind stuck, exit 1, of 1", "", info{age: 900, state: "Catching up", qset: noSlot}),
		"of version 9":    on("blocked stuck, exit 1, of 1", "", old, watcher),
		"with a BOM":      on("blocked stuck, exit 1, of 1", "", "\uFEFF"+info{age: 60}.String()),
		"in UTF-16":       on("blocked stuck, exit 1, of 1", "", inUTF16(info{age: 60}.String()), inUTF16(round("a", 101, "PREPARE", allAgree))),
		"before a halt":   on("blocked unknown, exit 1, of 1", "shows no progress", info{}, round("a", 104, "PREPARE", twoMissing)),
		"before its dump": on("blocked unknown, exit 1, of 1", "shows no progress", info{}, transitive(900, 900, 0, 0)),
		"in a slow round": on("healthy closing, exit 0, of 1", "", info{}, round("a", 101, "PREPARE", twoMissing)),
		"then a later":    on("blocked stuck, exit 1, of 1", "", info{}, info{age: 40}),
	})
}

func TestASavedRound(t *testing.T) {
	const (
		nominating = `"agree": ["<a>"], "fail_at": 0, `
		noQuorum   = `{"node": "<a>", "qset": {"ledger": 9, "phase": "PREPARE", ` + allAgree + `, "value": <set>},
			"transitive": {"intersection": false, "potential_split": [null, null]}}`
		// Version 19 gives no status to a peer until the node itself has spoken.
		unspoken = `{"nodes": [{"node": "<a>", "distance": 0, "qset": <set>, "status": "missing"},
			{"node": "<b>", "distance": 1, "qset": <set>, "heard": 900, "status": ""}, {"node": "<d>", "distance": 1, "status": "missing"},
			{"node": "<c>", "distance": 1, "qset": <set>, "heard": 900, "status": ""}]}`
	)
	delayed := round("a", 9, "unknown", nominating+`"delayed": ["<b>", "<c>", "<d>"]`)
	otherCandidates := round("a", 9, "unknown", nominating+`"disagree": ["<b>", "<c>", "<d>"]`)
	testSaved(t, map[string]saved{
		"peers are late":     on("healthy unknown, exit 0, of 1", "cannot show", delayed),
		"other candidates":   on("healthy unknown, exit 0, of 1", "", otherCandidates),
		"another value":      on("disagreeing unknown, exit 1, of 1", "", round("a", 9, "CONFIRM", `"disagree": ["<b>"], "fail_at": 1`)),
		"it spoke first":     on("healthy unknown, exit 0, of 1", "", transitive(101, 100, 100, 100)),
		"it never heard":     on("isolated unknown, exit 1, of 1", "", `{"node": "<w>", "qset": `+noSlot+"}", watcher),
		"no quorum":          on("blocked unknown, exit 1, of 1", "found no quorum", noQuorum),
		"it has not spoken":  on("behind stuck, exit 1, of 1", "ledger 900", unspoken, info{age: 4000, state: "Joining SCP"}),
		"none speaks since":  on("isolated stuck, exit 1, of 1", "", info{age: 60}, round("a", 100, "EXTERNALIZE", allAgree)),
		"the last heard":     on("blocked stuck, exit 1, of 1", `"nodes":["<d>"]`, info{age: 60}, transitive(101, 101, 95, 99)),
		"the other one":      on("blocked stuck, exit 1, of 1", `"nodes":["<c>"]`, info{age: 60}, transitive(101, 101, 99, 95)),
		"one is long gone":   on("blocked stuck, exit 1, of 1", "would have to catch up", info{age: 60}, transitive(101, 101, 0, 99)),
		"both are long gone": on("blocked stuck, exit 1, of 1", "Every recovery needs", info{age: 60}, transitive(101, 101, 0, 0)),
	})
	for file, want := range map[string]string{delayed: "PASS", otherCandidates: "PASS", logOf("a", startsWith, refusal): "FAIL"} {
		if got := (&clock{}).run(t, audit.New(), append(save(t, file), "--no-replay")...); !strings.Contains(got.out, want+":") {
			t.Errorf("the audit of %s: %s%s", file, got.said, got.out)
		}
	}
}

const refusal = "Got an exception: Failed to parse 'node.cfg' :SCP unsafe"

func TestASavedLog(t *testing.T) {
	const (
		skipping  = "Skipping catchup: incompatible core version or invalid local state"
		buffered  = "Close of ledger 100 buffered. mSyncingLedgers has 9 ledgers"
		noQuorum  = "No quorums found in any SCC (possible network halt)"
		outOfSync = `Out of sync context: {"queue": null, "you": "%s"}`
		restart   = "LocalNode::LocalNode@hub qSet: "
		// Its summary is from before the restart, and has the hash of the set that it had then.
		restarted = `{"info": {"state": "Joining SCP", "startedOn": "1970-01-01T00:08:30Z", "ledger": {"num": 100, "age": 90, "closeTime": 500},
			"quorum": {"node": "hub", "qset": {"agree": 4, "missing": 0, "hash": "0ddba1", "ledger": 99, "phase": "EXTERNALIZE"}}}}`
	)
	changed := logOf("a", startsWith, restart+"0ddba1", decision, closing, "Starting stellar-core v19.14.0", restart+"<hash>", loss)
	twoNames := logOf("a", "LocalNode::LocalNode@<a5> qSet: <hash>", loss, fmt.Sprintf(outOfSync, "hub"))
	testSaved(t, map[string]saved{
		"it closes":      on("healthy closing, exit 0, of 1", "", logOf("w", summary, decision, closing), watcher),
		"an old binary":  on("behind stuck, exit 1, of 1", "incompatible core", logOf("w", summary, decision, buffered, skipping), watcher),
		"only buffered":  on("behind stuck, exit 1, of 1", "", logOf("w", summary, decision, buffered), watcher),
		"refused":        on("blocked stuck, exit 1, of 1", "SCP unsafe", logOf("a", startsWith, refusal)),
		"a past warning": on("healthy closing, exit 0, of 1", "", logOf("a", noQuorum, decision, closing), validator),
		"a loss":         on("blocked stuck, exit 1, of 1", "lost consensus", logOf("w", summary, decision, loss), watcher),
		"a quick loss":   on("blocked stuck, exit 1, of 1", "lost consensus", logOf("w", decision, closing, loss)),
		"an empty queue": on("blocked stuck, exit 1, of 1", "", logOf("w", loss, fmt.Sprintf(outOfSync, "<w5>")), watcher),
		"two names":      on("blocked stuck, exit 1, of 1", "", twoNames, validator),
		"an earlier set": on("blocked stuck, exit 1, of 1", "and was not used", changed),
		"and its /info":  on("blocked stuck, exit 1, of 1", "restarted with another", changed, restarted, validator),
	})
}

func TestAlarmsOfANodeThatCloses(t *testing.T) {
	const (
		foreign = "validateValue i:%d can't prepare txSet 0b0b0b for apply"
		split   = `{"node": "<a>", "qset": {"ledger": 100, "phase": "EXTERNALIZE", ` + allAgree + `, "value": <set>},
			"transitive": {"intersection": false, "potential_split": [["<x>"], ["<y>"]]}}`
	)
	counted := info{qset: `{"agree": 3, "disagree": 1, "missing": 0, "fail_at": 1, "ledger": 99, "phase": "EXTERNALIZE"}`}
	opposed := func(phase string) string { return round("a", 101, phase, `"disagree": ["<b>"], "fail_at": 1`) }
	rejecting := logOf("a", fmt.Sprintf(foreign, 99), fmt.Sprintf(foreign, 100), decision, closing)
	earlier := logOf("a", decision, closing)
	testSaved(t, map[string]saved{
		"a peer differs":    on("disagreeing closing, exit 1, of 1", "", info{}, opposed("CONFIRM")),
		"while preparing":   on("healthy closing, exit 0, of 1", "", info{}, opposed("PREPARE")),
		"only a count":      on("disagreeing closing, exit 1, of 1", "", counted),
		"and a clean dump":  on("disagreeing closing, exit 1, of 1", "", counted, round("a", 100, "EXTERNALIZE", allAgree)),
		"foreign values":    on("disagreeing closing, exit 1, of 1", "do not build on", rejecting),
		"its checker":       on("split closing, exit 1, of 1", "", info{}, split),
		"a hash in its log": on("disagreeing closing, exit 1, of 2", "", earlier, info{ledger: 101}, info{node: "<b5>", chain: "ff"}),
	})
}

func TestTheFilesOfOneNode(t *testing.T) {
	stuck := round("a", 101, "PREPARE", twoMissing)
	testSaved(t, map[string]saved{
		"by key":          on("blocked stuck, exit 1, of 1", `"node":"<a>"`, info{age: 60}, stuck),
		"by name":         on("blocked stuck, exit 1, of 1", `"node":"<a>"`, info{age: 60, node: "hub"}, stuck, validator),
		"by hash":         on("blocked stuck, exit 1, of 1", "the same quorum set", info{age: 60, node: "hub"}, stuck),
		"named self":      on("healthy closing, exit 0, of 1", "", info{node: "self"}, strings.Replace(validator, "hub", "self", 1)),
		"another key":     on("blocked stuck, exit 1, of 2", "", info{age: 60, node: "<b5>"}, round("a", 100, "EXTERNALIZE", allAgree)),
		"one name, twice": on("disagreeing closing, exit 1, of 2", "", namesake("a", "hub", "aaaaaa"), namesake("b", "hub", "bbbbbb")),
		"self, twice":     on("disagreeing closing, exit 1, of 2", "", namesake("a", "self", "aaaaaa"), namesake("b", "self", "bbbbbb")),
	})
}

func namesake(node, name, hash string) string {
	return logOf(node, strings.Replace(startsWith, "hub", name, 1), "LocalNode::LocalNode@"+name+" qSet: 0ddba1",
		"Closed ledger: [seq=100, hash="+hash+"]")
}

func TestTheFilesOfSeveralNodes(t *testing.T) {
	missesA := round("b", 5000, "EXTERNALIZE", `"missing": ["<a>"], "fail_at": 1`)
	testSaved(t, map[string]saved{
		"far behind":      on("behind unknown, exit 1, of 2", "at 5000", round("a", 1000, "EXTERNALIZE", allAgree), missesA),
		"saved later":     on("healthy closing, exit 0, of 2", "", info{}, info{node: "<b5>", ledger: 900}),
		"a fork":          on("disagreeing closing, exit 1, of 2", "", info{}, info{node: "<b5>", chain: "ff"}),
		"a faster chain":  on("disagreeing closing, exit 1, of 2", "", info{}, info{node: "<b5>", ledger: 900, closed: 503}),
		"an earlier time": on("disagreeing closing, exit 1, of 2", "", info{}, info{node: "<b5>", ledger: 101, closed: 499}),
		"another network": on("healthy closing, exit 0, of 2", "were not compared", info{}, info{node: "<b5>", chain: "ff", network: "Other"}),
	})
}
