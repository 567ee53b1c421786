package format

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/quorate/quorate/quorum"
)

const (
	oldSet  = `{"t":2,"v":["kea","tui","moa"]}`
	newSet  = `{"t":3,"v":["kea","tui","moa",{"t":1,"v":["emu","owl"]}]}`
	oldText = "2 of {kea, tui, moa}"
	newText = "3 of {kea, tui, moa, 1 of {emu, owl}}"
)

// styled writes JSON over many lines, as stellar-core does.
func styled(text string) string {
	out, err := json.MarshalIndent(json.RawMessage(text), "", "   ")
	if err != nil {
		panic(err)
	}
	return strings.ReplaceAll(string(out), `": `, `" : `)
}

// logged writes a message of a running node, at some minute past ten.
func logged(minute int, message string) string {
	return fmt.Sprintf("2031-05-06T10:%02d:00.000 GBKEA [Herder INFO] %s\n", minute, message)
}

func startUp(minute int, set string) string {
	return strings.ReplaceAll(logged(minute, "Config from kea.cfg")+logged(minute, "Using QUORUM_SET: "+styled(set)+"\n"), "GBKEA [Herder", "[default")
}

func started(minute int, hash string) string {
	return logged(minute, "Starting stellar-core v1") + logged(minute, "LocalNode::LocalNode@kea qSet: "+hash)
}

func slowLedger(minute int, set, more string) string {
	return logged(minute, `Ledger took 25.5 seconds, SCP information:{"node":"kea","qset":{"fail_at":1,"hash":"aaaaaa","ledger":70,"missing":["moa"],"phase":"CONFIRM","value":`+set+"}"+more+"}")
}

func counts(minute int, hash string, disagree int) string {
	return logged(minute, fmt.Sprintf(`Quorum information for 75 : {"agree":3,"delayed":1,"disagree":%d,"fail_at":2,"hash":%q,"ledger":75,"missing":0,"phase":"EXTERNALIZE"}`, disagree, hash))
}

func statement(node string, ledger int, phase, hash string) string {
	body := "D: " + hash + " | b: (1,[ txH: 0 ])"
	if phase == "EXTERNALIZE" {
		body = "c: (1,[ txH: 0 ]) | h.n: 1 | (lastD): " + hash
	}
	return fmt.Sprintf(`[1935828000,"{ENV@%s |  i: %d | %s | %s }",true]`, node, ledger, phase, body)
}

func slot(ledger int, statements ...string) string {
	return fmt.Sprintf(`"%d":{"quorum_sets":{"aaaaaa":%s,"bbbbbb":%s},"statements":[%s]}`, ledger, oldSet, newSet, strings.Join(statements, ","))
}

// In this state kea hears tui now, heard moa a ledger ago, has emu in its queue, and misses owl.
func scpAnswer() string {
	return `{"queue":{"101":{"fetching":["{ENV@emu |  i: 101 | NOMINATE | D: cccccc | X: {} | Y: {} }"]}},"scp":{` +
		slot(100, statement("kea", 100, "NOMINATE", "bbbbbb"), statement("tui", 100, "NOMINATE", "bbbbbb"), statement("kea", 100, "PREPARE", "bbbbbb")) + "," +
		slot(99, statement("tui", 99, "EXTERNALIZE", "aaaaaa"), statement("moa", 99, "EXTERNALIZE", "aaaaaa")) + `},"you":"kea"}`
}

const scpText = "kea: " + newText + "; moa: " + oldText + "; tui: " + newText

func outOfSync(minute int) string {
	return logged(minute, "Lost track of consensus") + logged(minute, "Out of sync context: "+styled(scpAnswer())+"\n")
}

func eachLine(log string, wrap func(i int, line string) string) string {
	var b strings.Builder
	for i, line := range strings.Split(strings.TrimSuffix(log, "\n"), "\n") {
		b.WriteString(wrap(i, line) + "\n")
	}
	return b.String()
}

func prefixed(log, prefix string) string {
	return eachLine(log, func(i int, line string) string {
		return strings.ReplaceAll(prefix, "SS", fmt.Sprintf("%02d", i%60)) + line
	})
}

func asJSON(text string) string {
	out, _ := json.Marshal(text)
	return string(out)
}

// hosted shortens a line as Horizon and Stellar RPC do.
func hosted(line string) string {
	if _, rest, found := strings.Cut(line, " ["); found && strings.HasPrefix(line, "2031") {
		return strings.Replace(rest, " INFO]", ":", 1)
	}
	return strings.TrimSpace(line)
}

func logfmt(log string, pid int) string {
	return eachLine(log, func(_ int, line string) string {
		return fmt.Sprintf(`time="2031-05-06T10:00:00.000Z" level=info msg=%s pid=%d subservice=stellar-core`, strconv.Quote(hosted(line)), pid)
	})
}

func docker(log string) string {
	return eachLine(log, func(_ int, line string) string {
		return `{"log":` + asJSON(line+"\n") + `,"stream":"stderr","time":"2031-05-06T10:00:00.123456789Z"}`
	})
}

func utf16Text(text string) string {
	out, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	return out
}

func wrappings(log string) map[string]string {
	after := func(log, noise string) string { return strings.ReplaceAll(log, "\n", "\n"+noise+"\n") }
	return map[string]string{
		"plain":       log,
		"syslog":      prefixed(log, "May  6 10:00:SS box stellar-core[41]: "),
		"journal iso": prefixed(log, "2031-05-06T10:00:SS+0200 box stellar-core[41]: "),
		"compose":     prefixed(log, "\x1b[36mcore-1  |\x1b[0m 2031-05-06T10:00:SS.5Z "),
		"kubectl":     prefixed(log, "[pod/core-0/core] 2031-05-06T10:00:SS.123456789Z "),
		"cri":         prefixed(log, "2031-05-06T10:00:SS.1Z stderr F "),
		"cri in parts": eachLine(log, func(_ int, line string) string {
			return "2031-05-06T10:00:00Z stderr P " + line[:len(line)/2] + "\n2031-05-06T10:00:00Z stderr F " + line[len(line)/2:]
		}),
		"colour":         strings.NewReplacer("[Herder INFO]", "[\x1b[32mHerder INFO\x1b[m]", "[default INFO]", "[#033[32mdefault INFO#033[m]").Replace(log),
		"docker":         docker(log),
		"logfmt":         logfmt(log, 7),
		"docker logfmt":  docker(logfmt(log, 7)),
		"compose logfmt": prefixed(after(logfmt(log, 7), `time="2031-05-06T10:00:00Z" level=info msg="\"x\"," pid=7`), "rpc-1 | "),
		"terminal": eachLine(log, func(_ int, line string) string {
			return "INFO[2031-05-06T10:00:00.000Z] " + hosted(line) + "    pid=7 subservice=stellar-core"
		}),
		"horizon json": eachLine(log, func(_ int, line string) string {
			return `{"level":"info","msg":` + asJSON(hosted(line)) + `,"pid":7,"subservice":"stellar-core","time":"2031-05-06T10:00:00Z"}`
		}),
		"journal json": eachLine(log, func(i int, line string) string {
			fields := []string{`"_HOSTNAME":"box"`, `"SYSLOG_IDENTIFIER":"core"`}
			return `{` + fields[i%2] + `,"MESSAGE":` + asJSON(line) + `,"_PID":"41",` + fields[1-i%2] + `}`
		}),
		"threads":        after(log, strings.TrimSpace(strings.Replace(logged(0, `Merged {"a":1}`), "GBKEA ", "", 1))),
		"other services": after(prefixed(log, "core-1 | "), "db-1   | {\ndb-1   |    \"x\",\ndb-1   | }"),
		"other programs": after(log, "2031-05-06 10:00:00,123 INFO spawned: cron"),
		"crlf":           strings.ReplaceAll(log, "\n", "\r\n"),
		"cr":             strings.ReplaceAll(log, "\n", "\r"),
		"gzip":           gzipped(gzipped(log)),
		"utf-16":         gzipped(utf16Text(log)),
		"bom":            "\uFEFF" + log,
		"junk":           "\xff\x00\xfe junk\n" + log + "\x00\x00\xe9\n",
		"hole":           strings.Repeat("\x00", 3*headBytes) + log,
		"long preamble":  strings.Repeat("waiting for the database\n", headBytes) + log,
		"long line":      logged(0, strings.Repeat("x", 9<<20)) + log,
	}
}

func TestLogInEveryWrapping(t *testing.T) {
	for want, log := range map[string]string{
		"self: " + newText: startUp(0, newSet) + logged(0, "Differs from generated: "+styled(oldSet)),
		"kea: " + newText:  startUp(0, oldSet) + slowLedger(1, newSet, ""),
		scpText:            startUp(0, oldSet) + outOfSync(1),
		"tui: " + newText:  startUp(0, oldSet) + styled(`{"node":"tui","qset":{"value":`+newSet+`}}`) + "\n",
	} {
		for name, text := range wrappings(log) {
			if doc, err := Read("in", iotest.HalfReader(strings.NewReader(text)), Options{}); err != nil {
				t.Errorf("%s, for %s: %v", name, want, err)
			} else if got := sets(doc); got != want || doc.Format != CoreJSON || !doc.Date.IsZero() {
				t.Errorf("%s: got %s, want %s", name, got, want)
			}
		}
	}
}

func TestDockerCutsLongLines(t *testing.T) {
	line := slowLedger(1, newSet, `,"pad":"`+strings.Repeat("x", 20<<10)+`"`)
	log := docker(startUp(0, oldSet)) + `{"log":` + asJSON(line[:16<<10]) + "}\n" + `{"log":` + asJSON(line[16<<10:]) + "}\n"
	if got := sets(mustRead(t, log)); got != "kea: "+newText {
		t.Error(got)
	}
}

func TestNewestOutputWins(t *testing.T) {
	cut := outOfSync(5)[:700]
	for _, c := range []struct{ log, sets, warning string }{
		{startUp(0, oldSet) + startUp(3, newSet), "self: " + newText, "start-up set at line 12 (2031-05-06 10:03:00)"},
		{startUp(3, newSet) + startUp(0, oldSet), "self: " + newText, "time runs backwards at line 18"},
		{outOfSync(1) + startUp(2, oldSet), "self: " + oldText, "before its start-up at line"},
		{outOfSync(1) + slowLedger(2, oldSet, ""), "kea: " + oldText, "comes from the slow-ledger dump"},
		{startUp(0, oldSet) + started(0, "aaaaaa") + counts(1, "aaaaaa", 0), "kea: " + oldText, "the report comes from the quorum information at line 13"},
		{slowLedger(1, oldSet, "") + started(2, "aaaaaa"), "kea: " + oldText, "restarted at line 2"},
		{startUp(0, oldSet) + started(0, "aaaaaa") + outOfSync(1), strings.Replace(scpText, newText, oldText, 1), "another quorum set than the node started with"},
		{startUp(0, oldSet) + cut, "self: " + oldText, "the newer out-of-sync dump at line 12 (2031-05-06 10:05:00) is cut short"},
		{startUp(0, oldSet) + cut + "\n" + slowLedger(6, newSet, ""), "kea: " + newText, "slow-ledger dump"},
		{startUp(0, oldSet) + outOfSync(5)[400:], "self: " + oldText, "has no first line"},
		{logfmt(startUp(0, oldSet), 7) + logfmt(slowLedger(1, newSet, ""), 7)[:150], "self: " + oldText, "the newer output at line 11"},
		{startUp(0, oldSet) + `{"error": "Core is booting, try again later"}`, "self: " + oldText, "still starting"},
		{startUp(0, oldSet) + `{"info":{"quorum":{"node":"kea","qset":{"agree":3}}}}`, "kea: " + oldText, "does not show that the running node has the set"},
		{startUp(0, oldSet) + logged(1, "Out of sync context: "+styled(`{"queue":null,"you":"kea"}`)), "kea: " + oldText, "lost consensus at line 11"},
		{startUp(0, oldSet) + logged(1, "x") + startUp(2, newSet) + strings.Replace(logged(3, "x"), "GBKEA", "GCNEW", 1), "self: " + newText, "earlier runs in this log (GBKEA)"},
		{logfmt(startUp(0, oldSet), 7) + logfmt(startUp(0, newSet), 9), "self: " + newText, "(process 7)"},
		{startUp(0, `{"t":1,"v":["GBKEA"]}`) + logged(1, "x"), "GBKEA: 1 of {GBKEA}", "start-up set"},
		{strings.Replace(startUp(0, oldSet), "kea\"", "k\xe9a\"", 1), "self: 2 of {kéa, tui, moa}", "Latin-1"},
		{startUp(0, oldSet) + counts(1, "aaaaaa", 2) + counts(2, "aaaaaa", 0), "self: " + oldText, "peers disagreed with the node at line 11"},
		{startUp(0, oldSet) + logged(1, "No quorums found in any SCC (possible network halt)"), "self: " + oldText, "found no quorum"},
	} {
		doc := mustRead(t, c.log)
		if got, warnings := sets(doc), strings.Join(doc.Warnings, "\n"); got != c.sets || !strings.Contains(warnings, c.warning) {
			t.Errorf("got %s with %q; want %s with %q", got, warnings, c.sets, c.warning)
		}
	}
}

func TestLogsThatAreRefused(t *testing.T) {
	start, other := startUp(0, oldSet), strings.NewReplacer("GBKEA", "GCTUI", `"node":"kea"`, `"node":"tui"`)
	for _, c := range [][2]string{
		{logged(0, "x") + counts(1, "aaaaaa", 0), "this is a log of stellar-core, but it holds no quorum set"},
		{strings.Repeat("May  6 10:00:00 box cron[1]: x\n", 50), "none of its lines is stellar-core's"},
		{logged(0, "Network does not enjoy quorum intersection"), "checker reports a split"},
		{logged(0, "x") + `{"exception": "no"}`, `in:2:1: stellar-core answered with the error "no"`},
		{slowLedger(1, oldSet, "") + logged(2, "Starting stellar-core v2"), "in:2:1: the node restarts here"},
		{slowLedger(1, oldSet, "") + started(2, "bbbbbb"), "in:3:1: the node's quorum set has the hash"},
		{slowLedger(1, oldSet, "") + counts(2, "bbbbbb", 0), "is out of date"},
		{start + startUp(1, newSet)[:170], "in:12:1: the start-up set here is cut short"},
		{start + `{"node":"tui","qset":{"phase":"expired"}}`, "in:11:1: this answer of /quorum has the phase"},
		{strings.Replace(start, `"tui",`, `"tui"`, 1), "in:7:1: in the start-up set that starts at line 2: expected a comma"},
		{strings.Replace(start, `"tui",`, "...", 1), "breaks off at line 6"},
		{strings.Replace(start, `"tui",`, "\x00\x00\x00", 1), "breaks off at line 6"},
		{strings.Replace(start, `"tui",`, `cron ran "tui",`, 1), "breaks off at line 6"},
		{strings.Replace(start, `"tui",`, `"tui",`+logged(0, "x"), 1), "breaks off at line 6"},
		{strings.Replace(start, `"tui",`, "Suppressed 9 messages from core.service", 1), "breaks off at line 6"},
		{logged(0, "Using QUORUM_SET: {") + strings.Repeat("1,\n", 7<<20), "over the limit of 64 MiB"},
		{slowLedger(1, oldSet, "") + other.Replace(slowLedger(2, newSet, "")), `in:2:1: this log holds several nodes, among them "GBKEA" and "GCTUI"`},
		{start + logged(9, "x") + start + other.Replace(logged(1, "x")), "several nodes"},
		{prefixed(start, "one-1 | ") + prefixed(start, "two-1 | "), `among them "one-1" and "two-1"`},
		{prefixed(logfmt(start, 7), "rpc | ") + prefixed(logfmt(start, 7), "horizon | "), "several nodes"},
		{start + `{"node":"kea","qset":{}}` + "\n" + start + `{"node":"tui","qset":{}}`, `among them "kea" and "tui"`},
	} {
		wantError(t, c[0], c[1])
	}
	whole := gzipped(start + strings.Repeat(logged(1, "x"), 5000))
	wantError(t, whole[:len(whole)-20], "the gzip data ends early")
}

// A log that is cut anywhere gives a set that it holds, and then says what it passed over.
func TestLogCutAnywhere(t *testing.T) {
	start := startUp(0, oldSet)
	log := start + outOfSync(1)
	opened := strings.Index(log, "context:") + len("context:")
	for n := range strings.LastIndexByte(log, '}') {
		doc, err := read(log[:n])
		if err != nil && n >= len(start) {
			t.Fatalf("at %d: %v", n, err)
		} else if err == nil && (sets(doc) != "self: "+oldText || n >= opened && !strings.Contains(strings.Join(doc.Warnings, ""), "is cut short")) {
			t.Fatalf("at %d: %s with %q", n, sets(doc), doc.Warnings)
		}
	}
}

func TestQuotedLogLineIsNoLog(t *testing.T) {
	line := logged(0, "Using QUORUM_SET: "+newSet)
	config := "[QUORUM_SET]\nVALIDATORS=[\"<a>\"]\n"
	for text, want := range map[string]Format{
		"# " + line + config:                              CoreConfig,
		"X='''\n" + line + "'''\n" + config:               CoreConfig,
		`[{"publicKey":"a","name":` + asJSON(line) + "}]": Stellarbeat,
	} {
		if got := mustRead(t, text).Format; got != want {
			t.Errorf("%s from %s", got, text)
		}
	}
	for _, text := range []string{"a:\n  # " + line, "a: b # " + line, "echo '" + line + "'", "#!/bin/sh\n" + line, "// " + line} {
		if (&source{}).beginsLog([]byte(text)) {
			t.Errorf("a log: %s", text)
		}
	}
	wantError(t, config+line, "which --format core-json reads")
	if doc, err := Read("in", strings.NewReader(config+line), Options{Format: CoreJSON}); err != nil || sets(doc) != "self: "+newText {
		t.Error(doc, err)
	}
}

func TestReportFromLog(t *testing.T) {
	at := func(minute int) time.Time { return time.Date(2031, 5, 6, 10, minute, 0, 0, time.UTC) }
	heard := time.Unix(1935828000, 0).UTC()
	want := &quorum.Report{
		Source: "in", Line: 2, Time: at(1), Ledger: 100, Phase: "PREPARE", Hash: "bbbbbb",
		Unheard: []string{"moa", "owl"}, Missing: []string{"owl"}, MissingCount: 1, Loss: &quorum.Loss{Line: 1, Time: at(1)},
		Ledgers: &quorum.Ledgers{}, LastHeard: map[string]uint64{"emu": 101, "kea": 100, "tui": 100, "moa": 99},
		Slots: []quorum.Slot{
			{Ledger: 101, Heard: []quorum.Statement{{Node: "emu", Phase: "NOMINATE", Queued: true}}},
			{Ledger: 100, Heard: []quorum.Statement{{Node: "kea", Phase: "PREPARE", Time: heard}, {Node: "tui", Phase: "NOMINATE", Time: heard}}},
			{Ledger: 99, Heard: []quorum.Statement{{Node: "moa", Phase: "EXTERNALIZE", Time: heard}, {Node: "tui", Phase: "EXTERNALIZE", Time: heard}}},
		},
	}
	check := func(log string, down ...string) {
		t.Helper()
		doc := mustRead(t, log)
		var got []string
		for _, n := range doc.Nodes {
			if n.Status == quorum.NotValidating {
				got = append(got, n.ID)
			}
		}
		if report := doc.own().Report; !reflect.DeepEqual(report, want) || !slices.Equal(got, down) {
			t.Errorf("got %+v with %v down, want %+v with %v", report, got, want, down)
		}
	}
	check(outOfSync(1), "owl")

	want.Missing, want.MissingCount, want.Loss.Regained, want.Loss.RegainedTime = nil, 0, true, at(2)
	want.Ledgers.Decided = 101
	check(outOfSync(1) + logged(2, "Got consensus: [seq=100, prev=0]") + logged(3, "Got consensus: [seq=101, prev=0]"))

	want = &quorum.Report{Source: "in", Line: 2, Time: at(2), Ledger: 75, Phase: "EXTERNALIZE", Hash: "aaaaaa", AgreeCount: 3, DelayedCount: 1, FailAt: new(2)}
	want.Counted, want.Ledgers = true, &quorum.Ledgers{Decided: 77}
	check(slowLedger(1, oldSet, "") + counts(2, "aaaaaa", 0))

	want = nil
	check(outOfSync(1) + startUp(2, oldSet))

	want = &quorum.Report{Source: "in", Hash: "aaaaaa", Ledgers: &quorum.Ledgers{}}
	check(slowLedger(1, oldSet, "") + started(2, "aaaaaa"))
}

func TestAlarmStandsUntilCleared(t *testing.T) {
	start, named := startUp(0, oldSet), logged(1, "Found potential disjoint quorums: {kea, tui} vs. {moa}")
	inDump := slowLedger(1, oldSet, `,"transitive":{"intersection":false,"potential_split":[["kea","tui"],["moa"]]}`)
	allClear := logged(3, "No intersection-critical groups found")
	for log, want := range map[string]string{
		named: "[[kea tui] [moa]]",
		named + logged(1, "Network does not enjoy quorum intersection"):      "[[kea tui] [moa]]",
		logged(1, "Network does not enjoy quorum intersection"):              "[[] []]",
		named + startUp(2, newSet):                                           "[[kea tui] [moa]]",
		named + logged(2, "No quorums found in any SCC") + allClear:          "[[kea tui] [moa]]",
		inDump + counts(2, "aaaaaa", 0):                                      "[[kea tui] [moa]]",
		inDump + slowLedger(2, oldSet, ""):                                   "[[kea tui] [moa]]",
		inDump[:len(inDump)-20]:                                              "[[] []]",
		"Network does not enjoy quorum intersection\n":                       "[[] []]",
		named + allClear:                                                     "",
		inDump + allClear:                                                    "",
		named + slowLedger(2, oldSet, `,"transitive":{"intersection":true}`): "",
	} {
		doc, got := mustRead(t, start+log), ""
		if report := doc.own().Report; report.Split() {
			got = fmt.Sprint(report.Checker.Quorums)
		}
		if got != want || !strings.Contains(strings.Join(doc.Warnings, ""), "reported a split at line") {
			t.Errorf("got %q with %q, want %q, from\n%s", got, doc.Warnings, want, log)
		}
	}
}

func TestSCPEndpoint(t *testing.T) {
	if got := sets(mustRead(t, styled(scpAnswer()))); got != scpText {
		t.Error(got)
	}
	answer := func(slots ...string) string { return `{"scp":{` + strings.Join(slots, ",") + `},"you":"kea"}` }
	// An older set does not stand in for one that the output lacks.
	doc := mustRead(t, answer(slot(8, statement("kea", 8, "CONFIRM", "aaaaaa"), statement("tui", 8, "CONFIRM", "aaaaaa")), slot(9, statement("tui", 9, "PREPARE", "cccccc"))))
	if sets(doc) != "kea: "+oldText || !strings.Contains(doc.Warnings[0], "newest statement of tui") {
		t.Error(sets(doc), doc.Warnings)
	}
	doc = mustRead(t, answer(slot(8, statement("GBTUI", 8, "PREPARE", "aaaaaa"), statement("GBTUI", 8, "CONFIRM", "bbbbbb"))))
	if sets(doc) != "GBTUI: "+newText || !strings.Contains(doc.Warnings[0], "different quorum sets") {
		t.Error(sets(doc), doc.Warnings)
	}
	wantError(t, answer(slot(8, `"{ENV@kea | i: 8 | VOTE | D: aaaaaa }"`)), "this statement does not give")
	wantError(t, answer(`"x":{}`), "expected a ledger number")
	wantError(t, `{"queue":null,"scp":null,"you":"kea"}`, "holds no statement")

	docs, err := Align(mustRead(t, `[{"publicKey":"<a>","name":"moa"}]`), mustRead(t, scpAnswer()))
	if err != nil {
		t.Fatal(err)
	}
	if r := docs[1].own().Report; r.Unheard[0] != key("a") || r.Slots[2].Heard[0].Node != key("a") {
		t.Errorf("%+v", r)
	}
}

func TestAnswersWithoutASet(t *testing.T) {
	for text, want := range map[string]string{
		`[{"info":{"build":"v"}}]`:                      "a list of answers of stellar-core's /info",
		`{"error": "Core is booting, try again later"}`: "was still starting",
		`{"exception": "bad "node" value"}`:             `"bad \"node\" value"`,
		`{"error":"\u001b[2Jgone"}`:                     `"[2Jgone"`,
		`{"exception":"db Password=hush"}`:              `"db Password..."`,
		`{"node":"kea","qset":{"phase":"expired"}}`:     `the phase "expired"`,
	} {
		wantError(t, text, want)
	}
}

func TestSeedInLogStaysHidden(t *testing.T) {
	log := prefixed(startUp(0, oldSet)+started(0, "aaaaaa"), "a | ") + logged(1, "Found potential disjoint quorums: {kea} vs. {moa}") +
		slowLedger(2, oldSet, "") + logged(3, "Out of sync context: "+scpAnswer()) + `{"exception":"x"}`
	secret := seed("kea")
	for i := range len(log) {
		doc, err := read(log[:i] + secret + log[i:])
		shown := fmt.Sprint(err)
		if err == nil {
			all, _ := json.Marshal(doc)
			shown = string(all)
		}
		if strings.Contains(shown, secret[8:24]) {
			t.Fatalf("at %d: %s", i, shown)
		}
	}
}

// A repeater gives a text again and again.
type repeater struct {
	text string
	at   int
}

func (r *repeater) Read(p []byte) (int, error) {
	n := copy(p, r.text[r.at:])
	r.at = (r.at + n) % len(r.text)
	return n, nil
}

func longLog(size int) io.Reader {
	ledger := logged(1, "Got consensus: [seq=75, prev=0]") + counts(1, "aaaaaa", 0) + strings.Repeat(logged(1, "Applying transactions of the ledger, 400 operations in all"), 10)
	text := strings.Repeat(ledger, 100) + outOfSync(1)
	return io.MultiReader(strings.NewReader(startUp(0, oldSet)), io.LimitReader(&repeater{text: text}, int64(size/len(text)*len(text))), strings.NewReader(slowLedger(2, newSet, "")))
}

func TestLogHasItsOwnLimit(t *testing.T) {
	if doc, err := Read("in", longLog(maxBytes+1<<20), Options{}); err != nil || sets(doc) != "kea: "+newText {
		t.Error(doc, err)
	}
	if _, err := io.Copy(io.Discard, &layer{r: &repeater{text: "x"}, left: 10}); err == nil || !strings.Contains(err.Error(), "16 GiB") {
		t.Error(err)
	}
}

func BenchmarkLog(b *testing.B) {
	for _, megabytes := range []int{20, 200} {
		b.Run(fmt.Sprint(megabytes, "MB"), func(b *testing.B) {
			b.SetBytes(int64(megabytes) * 1e6)
			for b.Loop() {
				if _, err := Read("in", longLog(megabytes*1e6), Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func FuzzLog(f *testing.F) {
	for _, log := range []string{
		startUp(0, oldSet) + started(0, "aaaaaa") + logged(1, "Found potential disjoint quorums: {a} vs. {b}") + counts(2, "aaaaaa", 1),
		slowLedger(1, oldSet, `,"transitive":{"intersection":false}`) + `{"exception": "x"}`,
		logged(1, "Out of sync context: "+scpAnswer()),
	} {
		for _, text := range wrappings(log) {
			if len(text) < 4<<10 {
				f.Add(text)
			}
		}
	}
	f.Add(scpAnswer())
	f.Fuzz(func(t *testing.T, text string) {
		doc, err := Read("in", strings.NewReader(text), Options{Format: CoreJSON})
		if err != nil {
			if placed, ok := errors.AsType[*Error](err); !ok || placed.Cause == "" || placed.Line > len(text)+1 {
				t.Fatalf("bad error %#v", err)
			}
			return
		}
		mustMerge(t, doc)
		mustMerge(t, doc.WithSelf("x"))
	})
}
