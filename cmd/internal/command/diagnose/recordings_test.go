package diagnose

import (
	"cmp"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/quorate/quorate/cmd/internal/command/audit"
	"github.com/quorate/quorate/internal/testkit"
)

// A tape has a real node's answers for each second.
type tape []map[string]json.RawMessage

func readTape(t *testing.T, name string) (rows tape) {
	t.Helper()
	file, err := os.Open(testkit.Shared(t, "node/tapes/"+name))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	z, err := gzip.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	for d := json.NewDecoder(z); d.More(); {
		rows = append(rows, nil)
		if err := d.Decode(&rows[len(rows)-1]); err != nil {
			t.Fatal(err)
		}
	}
	return rows
}

var age = regexp.MustCompile(`"age":(\d+)`)

// from plays a tape. Past its end the last answers are held, and only the ledger's age grows.
func (rows tape) from(start int) func(string, time.Duration) string {
	return func(what string, at time.Duration) string {
		second := start + int(at.Seconds())
		body := strings.TrimPrefix(string(rows[min(second, len(rows)-1)][what]), "null")
		return age.ReplaceAllStringFunc(body, func(field string) string {
			n, _ := strconv.Atoi(age.FindStringSubmatch(field)[1])
			return fmt.Sprint(`"age":`, n+max(0, second-len(rows)+1))
		})
	}
}

func TestTapes(t *testing.T) {
	var rows []struct {
		Tapes, Diagnosis, Recovery []string
		Progress, Pattern, Cause   string
		Margin                     int
	}
	data, err := os.ReadFile(testkit.Shared(t, "node/tapes/expected.json"))
	if err := cmp.Or(err, json.Unmarshal(data, &rows)); err != nil || len(rows) == 0 {
		t.Fatal("no rows", err)
	}
	for _, want := range rows {
		t.Run(strings.Join(want.Tapes, "+"), func(t *testing.T) {
			var tapes []tape
			for _, name := range want.Tapes {
				tapes = append(tapes, readTape(t, name))
			}
			last, limit := 0, 20*time.Second
			if want.Diagnosis[0] == "healthy" {
				last, limit = len(tapes[0])-15, 12*time.Second
			}
			for start := range max(last, 0) + 1 {
				c, args := &clock{}, []string{"--json"}
				for _, tape := range tapes {
					args = append(args, c.serve(t, tape.from(start)))
				}
				got := c.diagnose(t, args...)
				if !slices.Contains(want.Diagnosis, got.Diagnosis) || got.Progress != want.Progress || got.took > limit ||
					(got.code == 0) != (got.Diagnosis == "healthy") || cmp.Or(want.Cause, got.Cause) != got.Cause ||
					cmp.Or(want.Margin, got.Margin.Size) != got.Margin.Size || cmp.Or(want.Pattern, got.Pattern.Kind) != got.Pattern.Kind ||
					want.Recovery != nil && !slices.Equal(want.Recovery, got.Recovery.Nodes) {
					t.Fatalf("from second %d, after %v: want %+v\n%s%s", start, got.took, want, got.said, got.out)
				}
			}
		})
	}
}

// Any second of a tape may be the one at which an operator saves the node's answers.
func TestAuditAgreesAtEverySecond(t *testing.T) {
	names, _ := filepath.Glob(testkit.Shared(t, "node/tapes/*.gz"))
	folder := t.TempDir()
	for _, name := range names {
		name = filepath.Base(name)
		isWell := slices.Contains([]string{"healthy", "three-down", "rejoined"}, strings.Split(name, ".")[0])
		for second, row := range readTape(t, name) {
			if second%3 > 0 && testkit.Seeds(1) == 1 {
				continue
			}
			for _, answers := range []string{"quorum", "transitive", "info quorum", "info transitive quorum"} {
				var files []string
				for what := range strings.FieldsSeq(answers) {
					files = append(files, filepath.Join(folder, what+".json"))
					if err := os.WriteFile(files[len(files)-1], row[what], 0o600); err != nil {
						t.Fatal(err)
					}
				}
				got := (&clock{}).diagnose(t, files...)
				audited := (&clock{}).run(t, audit.New(), append(files, "--no-replay")...)
				if (got.code == 1) != (audited.code == 1) || isWell && got.code != 0 {
					t.Errorf("%s of %s at second %d:\n%s%s%s", answers, name, second, got.out, audited.said, audited.out)
				}
			}
		}
	}
}

func TestStills(t *testing.T) {
	for node, want := range map[string]struct {
		diagnosis, cause, says string
		margin, recovery       int
	}{
		"healthy/a1":           {diagnosis: "healthy"},
		"healthy/w1":           {diagnosis: "healthy"},
		"three-down/a2":        {diagnosis: "healthy", margin: 1},
		"halted/a2":            {diagnosis: "blocked", recovery: 1},
		"halted/w1":            {diagnosis: "blocked", recovery: 1},
		"frozen-mid-ballot/a3": {diagnosis: "blocked"},
		"cut-off/b1":           {diagnosis: "isolated"},
		"cut-off/w1":           {diagnosis: "isolated"},
		"boot-alone/a1":        {diagnosis: "isolated"},
		"wrong-passphrase/c1":  {diagnosis: "isolated", says: "Its NETWORK_PASSPHRASE is"},
		"catching-up/b1":       {diagnosis: "behind", cause: "node"},
		"back-too-late/a1":     {diagnosis: "behind"},
		"back-too-late/a2":     {diagnosis: "blocked"},
		"stale-keys/c2":        {diagnosis: "blocked", cause: "node"},
		"split-not-forked/a1":  {diagnosis: "split"},
		"disagree/a1":          {diagnosis: "split disagreeing"},
		"disagree/b1":          {diagnosis: "split disagreeing"},
	} {
		t.Run(node, func(t *testing.T) {
			info := testkit.Shared(t, "node/stills/"+node+".info.json")
			files, _ := filepath.Glob(strings.TrimSuffix(info, "info.json") + "*")
			files = slices.DeleteFunc(files, func(file string) bool { return file == info })
			check := func(whole bool, others ...string) {
				got := (&clock{}).diagnose(t, append([]string{"--json", info}, others...)...)
				// Only all the files together show every detail.
				detail := cmp.Or(want.margin, got.Margin.Size) == got.Margin.Size && cmp.Or(want.recovery, got.Recovery.Size) == got.Recovery.Size
				if !slices.Contains(strings.Fields(want.diagnosis), got.Diagnosis) || len(got.Others) > 0 ||
					!strings.Contains(got.out, want.says) || cmp.Or(want.cause, got.Cause) != got.Cause || whole && !detail {
					t.Errorf("with %v: want %+v\n%s%.900s", others, want, got.said, got.out)
				}
			}
			for _, file := range files {
				check(false, file)
			}
			check(true, files...)
		})
	}
}

func TestStillsAloneAndOfTwoNodes(t *testing.T) {
	diagnose := func(names ...string) run {
		for i, name := range names {
			names[i] = testkit.Shared(t, "node/stills/"+name+".json")
		}
		return (&clock{}).diagnose(t, append(names, "--json")...)
	}
	for _, name := range []string{"healthy/a2.mid-ledger.quorum", "healthy/c1.mid-ledger.transitive", "healthy/a1.quorum"} {
		if got := diagnose(name); got.Diagnosis != "healthy" || got.Progress != "unknown" || !strings.Contains(got.out, "cannot show") {
			t.Errorf("%s: %s%s", name, got.said, got.out)
		}
	}
	if got := diagnose("disagree/a1.quorum", "disagree/b1.quorum"); got.Diagnosis != "split" && got.Diagnosis != "disagreeing" {
		t.Errorf("a fork: %s%s", got.said, got.out)
	}
	const late = "back-too-late/"
	got := diagnose(late+"a1.info", late+"a1.quorum", late+"a2.info", late+"a2.quorum", late+"a2.transitive")
	a1 := diagnose(late + "a1.quorum").Node
	if got.Diagnosis != "blocked" || got.Pattern.Kind == "partition" || got.Recovery.Size == 0 || slices.Contains(got.Recovery.Nodes, a1) {
		t.Errorf("a node that came back too late: %s%s", got.said, got.out)
	}
}
