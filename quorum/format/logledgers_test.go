package format

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

func readReport(t *testing.T, log string) *Document {
	t.Helper()
	doc, err := Read("in", strings.NewReader(log), Options{ReportsSuffice: true})
	if err != nil || doc.own().Report == nil {
		t.Fatalf("no report, and the error %v, from\n%s", err, log)
	}
	return doc
}

func consensus(minute, ledger int) string {
	return logged(minute, fmt.Sprintf("Got consensus: [seq=%d, prev=%06d, txs=0, ops=0, sv: [ SIGNED@tui txH: 0a0a0a ]]", ledger, ledger-1))
}

func closes(minute, ledger int) string {
	return consensus(minute, ledger) + logged(minute, fmt.Sprint("Ledger close complete: ", ledger))
}

func TestLedgersFromLog(t *testing.T) {
	type (
		ledgers = quorum.Ledgers
		hashes  = map[uint64]string
	)
	const (
		held     = "Close of ledger 9 buffered. mSyncingLedgers has 1 ledgers"
		waiting  = "Waiting for trigger ledger: 9/65, ETA: 280s"
		skipping = "Skipping catchup: incompatible core version or invalid local state"
		tooNew   = "Catchup material failed verification - unsupported ledger version, propagating failure"
	)
	minutes := func(n time.Duration) *time.Duration { return new(n * time.Minute) }
	chatter, failed := logged(9, "Dropping peer"), logged(1, "Got an exception: SCP unsafe")
	behind := consensus(2, 9) + logged(2, held) + logged(2, waiting)
	for name, c := range map[string]struct {
		log  string
		want ledgers
	}{
		"live": {closes(1, 8) + chatter, ledgers{Applied: 8, Decided: 8, Age: minutes(8), Hashes: hashes{7: "000007"}}},
		"rotated": {
			closes(2, 9) + chatter + closes(1, 8),
			ledgers{Applied: 9, Decided: 9, Age: minutes(7), Hashes: hashes{7: "000007", 8: "000008"}},
		},
		"own hash": {
			logged(1, "Closed ledger: [seq=8, hash=abcdef]") + consensus(2, 9) + logged(2, "applying ledger 9 (txs:1)"),
			ledgers{Applied: 8, Decided: 9, Age: minutes(1), Hashes: hashes{8: "abcdef"}},
		},
		"loaded":   {logged(1, "Loaded LCL header from database: [seq=4, hash=abcdef]"), ledgers{Applied: 4, Hashes: hashes{4: "abcdef"}}},
		"offline":  {logged(1, "Ledger close complete: 4") + chatter, ledgers{Applied: 4}},
		"summary":  {counts(1, "aaaaaa", 0), ledgers{Decided: 77}},
		"old news": {counts(1, "aaaaaa", 0) + logged(2, "Got consensus: [seq=70]"), ledgers{Decided: 77}},
		"behind": {
			behind + logged(2, "Lost sync, local LCL is 3, network closed ledger 9"),
			ledgers{Applied: 3, Decided: 9, Hashes: hashes{8: "000008"}, Status: []string{waiting, held}},
		},
		"replayed":        {behind + logged(3, "Ledger close complete: 9"), ledgers{Applied: 9, Decided: 9, Hashes: hashes{8: "000008"}}},
		"replayed in v19": {logged(2, held) + logged(3, "applying ledger 6 (txs:1)"), ledgers{Applied: 5, Decided: 9}},
		"caught up":       {logged(2, held) + logged(3, "Catchup finished"), ledgers{Decided: 9}},
		"old binary": {
			logged(1, held) + logged(1, tooNew) + logged(1, "Catchup failed") + logged(1, skipping) + logged(2, skipping),
			ledgers{Decided: 9, Status: []string{skipping, tooNew, "Catchup failed", held}},
		},
		"stopped":     {logged(1, "got signal 15, shutting down"), ledgers{Status: []string{"got signal 15, shutting down"}}},
		"earlier run": {closes(1, 8) + behind + started(3, "aaaaaa"), ledgers{}},
		"new chain":   {closes(1, 8) + started(2, "aaaaaa") + consensus(3, 2), ledgers{Decided: 2, Hashes: hashes{1: "000001"}}},
		"refused": {logged(1, "Config from kea.cfg") + failed,
			ledgers{Refusal: &quorum.Refusal{Error: "SCP unsafe", Source: "in", Line: 2}}},
		"mended":         {failed + started(2, "aaaaaa"), ledgers{}},
		"second process": {failed + counts(2, "aaaaaa", 0), ledgers{Decided: 77}},
		"no number":      {started(1, "aaaaaa") + logged(2, "Closed ledger: [seq=99999999999999999999, hash=abcdef]"), ledgers{}},
	} {
		if got := readReport(t, c.log).own().Report.Ledgers; !reflect.DeepEqual(got, &c.want) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestHostsLinesAgeALedger(t *testing.T) {
	log := logfmt(closes(0, 8), 7) + `time="2031-05-06T10:30:00.000Z" level=info msg="waiting for ingestion" pid=7` + "\n"
	if age := readReport(t, log).own().Report.Ledgers.Age; age == nil || *age != 30*time.Minute {
		t.Error(age)
	}
}

func TestOnlyRecentHashesAreKept(t *testing.T) {
	log := closes(0, 3)
	for ledger := 100; ledger <= 300; ledger++ {
		log += closes(1, ledger)
	}
	if got := readReport(t, log).own().Report.Ledgers.Hashes; len(got) != 63 || got[299] != "000299" || got[237] != "000237" {
		t.Error(got)
	}
}

func TestLogTextHidesSecrets(t *testing.T) {
	seed := "S" + strings.Repeat("AB2", 18) + "C"
	for _, text := range []string{"bad seed " + seed, strings.Repeat("x ", 90) + seed, "PassWord=hush", "https://me:hush@a.example/"} {
		got := readReport(t, logged(1, "Catchup failed: "+text)+logged(1, "Got an exception: \x07"+text)).own().Report.Ledgers
		if all := got.Refusal.Error + got.Status[0]; strings.Contains(all, "AB2AB2") || strings.Contains(all, "hush") ||
			strings.Contains(all, "\x07") {
			t.Errorf("%q", all)
		}
	}
}

func TestWhatIsOutdatedGoes(t *testing.T) {
	report := func(log string) *quorum.Report { return readReport(t, log).own().Report }
	dump, loss := slowLedger(1, oldSet, ""), logged(5, "Lost track of consensus")
	for _, log := range []string{dump + loss, dump + closes(2, 71), counts(1, "aaaaaa", 1) + loss, counts(1, "aaaaaa", 1) + closes(2, 78)} {
		got := report(log)
		if want := (&quorum.Report{Source: "in", Hash: "aaaaaa", Loss: got.Loss, Ledgers: got.Ledgers}); !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v from\n%s", got, log)
		}
	}
	// An output comes just before the close of the ledger that caused it.
	if got := report(dump + closes(1, 70)); !slices.Equal(got.Missing, []string{"moa"}) || got.Counted {
		t.Errorf("%+v", got)
	}
	if got := report(counts(1, "aaaaaa", 0) + closes(1, 77)); got.AgreeCount != 3 || !got.Counted {
		t.Errorf("%+v", got)
	}
	if got := report(logged(1, `Quorum information for 5 : {"cost":0,"lag_ms":null}`)); got.Counted || got.Ledgers.Decided != 7 {
		t.Errorf("%+v", got)
	}
	if none := logged(1, "No quorums found in any SCC"); !report(closes(0, 8)+none).NoQuorum || report(none+closes(2, 8)).NoQuorum {
		t.Error("only a later close clears a check that found no quorum")
	}
	for after, want := range map[string]bool{consensus(6, 9): true, consensus(6, 7): false, logged(6, "Ledger close complete: 8"): false} {
		if got := report(consensus(1, 8) + loss + after).Loss.Regained; got != want {
			t.Errorf("regained is %v after %s", got, after)
		}
	}
}

func TestReportSufficesWithoutASet(t *testing.T) {
	for log, cause := range map[string]string{
		closes(1, 8): "holds no quorum set",
		slowLedger(1, oldSet, "") + started(2, "bbbbbb"): "is out of date",
		startUp(0, oldSet) + closes(1, 8) + logged(2, "Config from kea.cfg") +
			logged(2, "Got an exception: no such key"): "refused to start: no such key",
	} {
		wantError(t, log, cause)
		if doc := readReport(t, log); doc.HasSets() {
			t.Errorf("got a set from\n%s", log)
		}
	}
}

func TestNamesOfALogsNode(t *testing.T) {
	for log, want := range map[string][]string{
		started(1, "aaaaaa"): {"GBKEA", "kea"},
		logged(0, "LocalNode::LocalNode@GBKEA qSet: bbbbbb") + outOfSync(1): {"kea", "GBKEA"},
	} {
		doc := readReport(t, log)
		if got := append([]string{doc.Self}, corecfg.OriginOf(doc).Aliases...); !slices.Equal(got, want) || doc.own().Report.Hash == "" {
			t.Errorf("got %q from\n%s", got, log)
		}
	}
}

func TestRecordedLogsMatchTheirInfo(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "node"), "stills", "*", "*.log.gz"))
	for _, path := range paths {
		node, _, _ := strings.Cut(filepath.Base(path), ".")
		var answer struct {
			Info struct{ Ledger struct{ Num int } }
		}
		info, _ := os.ReadFile(filepath.Join(filepath.Dir(path), node+".info.json"))
		if err := json.Unmarshal(info, &answer); err != nil {
			t.Fatal(path, err)
		}
		log, _ := os.ReadFile(path)
		doc, err := Read(path, bytes.NewReader(log), Options{ReportsSuffice: true})
		if err != nil {
			t.Error(err)
			continue
		}
		// The log is of another moment, and stellar-core writes its file late.
		got, want := doc.own().Report.Ledgers, answer.Info.Ledger.Num
		if ahead := int(got.Applied) - want; ahead < -1 || ahead > 1 || got.Refusal != nil {
			t.Errorf("%s: got %+v, want ledger %d", path, got, want)
		}
	}
}
