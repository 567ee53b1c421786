package audit_test

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// A reading is a config as a user's next command would see it.
type reading struct {
	*load.Situation
	opts   audit.Options
	report *audit.Report
	errors map[string]int
	keys   []string
}

// read returns nil for a config whose quorum set cannot be told.
func read(t *testing.T, snapshot string, config []byte) *reading {
	doc, err := format.Read("node.cfg", bytes.NewReader(config), format.Options{})
	if err != nil {
		return nil
	}
	docs := []*format.Document{doc}
	if snapshot != "" {
		docs = slices.Insert(docs, 0, must(format.Read("nodes.json", strings.NewReader(snapshot), format.Options{})))
	}
	r := &reading{Situation: must(load.Resolve(load.Options{}, docs...)), errors: map[string]int{}, keys: slices.Collect(doc.Nodes[0].QuorumSet.Members())}
	r.opts = audit.Options{Node: doc.Self, Documents: r.Documents, NoReplay: true}
	r.report = must(audit.Run(t.Context(), r.Network, r.opts))
	for _, f := range r.report.Findings {
		if f.Severity == audit.Error {
			r.errors[f.Rule]++
		}
	}
	return r
}

// harm says how a reading is worse than another, or is "".
func (r *reading) harm(before *reading) string {
	if r == nil {
		return "the config cannot be read"
	}
	for rule, n := range r.errors {
		if n > before.errors[rule] {
			return "it adds the error " + rule
		}
	}
	if r.report.Verdict == analyze.Split && before.report.Verdict != analyze.Split {
		return "it splits the network"
	}
	return ""
}

// saved is a config as some editor saves it.
func saved(text string, way uint64) []byte {
	switch way {
	case 0:
		return []byte(strings.ReplaceAll(text, "\n", "\r\n"))
	case 1:
		return []byte(strings.TrimSuffix(text, "\n"))
	case 2:
		return []byte("\uFEFF" + text)
	case 3:
		return must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(saved(text, 0)))
	case 4:
		return must(charmap.ISO8859_1.NewEncoder().Bytes([]byte(text)))
	}
	return []byte(text)
}

func edit(text string, edits []audit.Edit) string {
	lines := strings.Split(strings.TrimSuffix(text, "\n"), "\n")
	for _, e := range slices.Backward(edits) {
		lines = slices.Replace(lines, e.Line-1, e.Line-1+e.Remove, e.Insert...)
	}
	return strings.Join(lines, "\n") + "\n"
}

// patch applies a unified diff, and fails on a line or a count that does not match.
func patch(t *testing.T, text, diff string) string {
	old, out, at := slices.Collect(strings.Lines(text)), "", 0
	for _, hunk := range strings.Split(strings.ReplaceAll(diff, "\\ No newline at end of file\n", ""), "\n@@ -")[1:] {
		var from, taken, to, given int
		head, body, _ := strings.Cut(hunk, "\n")
		must(fmt.Sscanf(head, "%d,%d +%d,%d", &from, &taken, &to, &given))
		out, at = out+strings.Join(old[at:from-min(taken, 1)], ""), from-min(taken, 1)
		if strings.Count(out, "\n") != to-min(given, 1) {
			t.Fatalf("a hunk starts at the wrong line:\n%s", diff)
		}
		for line := range strings.Lines(strings.TrimSuffix(body, "\n") + "\n") {
			if line[0] != '+' {
				if taken, at = taken-1, at+1; old[at-1] != line[1:] {
					t.Fatalf("line %d is not %q", at, line)
				}
			}
			if line[0] != '-' {
				out, given = out+line[1:], given-1
			}
		}
		if taken != 0 || given != 0 {
			t.Fatalf("a hunk is miscounted:\n%s", diff)
		}
	}
	return out + strings.Join(old[at:], "")
}

// patches reports whether a diff leads to the wanted text or, if it withholds a line, changes nothing.
// No diff shows a comment of the tests' configs.
func patches(t *testing.T, text string, m *audit.Mending, want string) bool {
	if m.Withholds() {
		want = text
	}
	diff := m.Diff()
	return patch(t, text, diff) == want && !strings.Contains(diff, "# note") && m.Withholds() == strings.Contains(diff, "<withheld>")
}

func TestFixDoesNoHarm(t *testing.T) {
	var edited, remedies atomic.Int64
	const shards = 4
	t.Run("seeds", func(t *testing.T) {
		for shard := range uint64(shards) {
			t.Run(strconv.FormatUint(shard, 10), func(t *testing.T) {
				t.Parallel()
				for seed := shard; seed < testkit.Seeds(80); seed += shards {
					e, r := checkFix(t, seed)
					edited.Add(e)
					remedies.Add(r)
				}
			})
		}
	})
	if t.Logf("%d configs edited, %d remedies", edited.Load(), remedies.Load()); edited.Load() < 50 || remedies.Load() < 40 {
		t.Error("too little was tested")
	}
}

func checkFix(t *testing.T, seed uint64) (edited, remedies int64) {
	w := testkit.NewWorld(seed)
	snapshot, text, way, trustNew := w.Snapshot(), w.Config(), w.Uint64N(10), w.IntN(2) == 0
	if w.IntN(3) == 0 {
		snapshot = ""
	}
	file := saved(text, way)
	before := read(t, snapshot, file)
	if before == nil {
		return 0, 0
	}
	m := must(audit.Fix(t.Context(), before.Network, audit.FixOptions{Options: before.opts, TrustNew: trustNew}))
	fail := func(format string, args ...any) {
		t.Helper()
		t.Fatalf("seed %d: %s\n%s\n%s", seed, fmt.Sprintf(format, args...), text, m.Diff())
	}
	if m.Edits == nil {
		return 0, 0
	}
	written, err := m.Apply(file)
	want := edit(text, m.Edits)
	if err != nil || !bytes.Equal(written, saved(want, way)) || !patches(t, text, m, want) {
		fail("the file, the edits and the diff differ: %v\n%s", err, written)
	}
	if notes := regexp.MustCompile(`# note \d+`); !slices.Equal(notes.FindAllString(text, -1), notes.FindAllString(want, -1)) {
		fail("a comment was lost or moved")
	}
	if strings.Contains(m.Diff(), "SEED") || strings.Contains(want, "UNSAFE") != strings.Contains(text, "UNSAFE") {
		fail("the diff shows the seed's line, or waives a rule")
	}
	after := read(t, snapshot, written)
	if harm := after.harm(before); harm != "" {
		fail("%s", harm)
	}
	if !trustNew && slices.ContainsFunc(after.keys, func(id string) bool { return !slices.Contains(before.keys, id) && id != before.opts.Node }) {
		fail("a key was added")
	}
	if again := must(audit.Fix(t.Context(), after.Network, audit.FixOptions{Options: after.opts, TrustNew: trustNew})); again.Edits != nil {
		fail("a second run changes it again:\n%s", again.Diff())
	}
	if seed%4 != 0 {
		return 1, 0
	}
	// Each remedy that the audit shows holds by itself, with the margins that it states.
	for _, f := range before.report.Findings {
		if f.Remedy == nil {
			continue
		}
		alone := read(t, snapshot, saved(edit(text, f.Remedy.Edits), way))
		if harm := alone.harm(before); harm != "" {
			fail("the fix for %s: %s", f.Rule, harm)
		}
		got, said, was := alone.report.Own[0], f.Remedy.After.Own[0], before.report.Own[0]
		if size(got.Blocking) != size(said.Blocking) || size(got.SplittingCore) != size(said.SplittingCore) {
			fail("the fix for %s states other margins than it gives: %s", f.Rule, f.Fix)
		}
		if fell := got.Blocking.Found && got.Blocking.Size < was.Blocking.Size; fell && !f.Remedy.Lowers {
			fail("the fix for %s lowers a margin in silence: %s", f.Rule, f.Fix)
		}
		remedies++
	}
	return 1, remedies
}
