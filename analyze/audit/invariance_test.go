package audit_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// A scene is two versions of a config with random faults, and sometimes a snapshot.
// Its validators have plain names, such as "Val-a0", which occur in no other text.
type scene struct{ snapshot, old, new string }

var (
	givenName  = regexp.MustCompile(`(NAME="|"name":")([a-e]\d)"`)
	nameInList = regexp.MustCompile(`(?i)("G\w{55}) [a-e]\d"`)
	homeDomain = regexp.MustCompile(`\b[a-e]\.example`)
	plainName  = regexp.MustCompile(`Val-[a-e]\d`)
	citedLine  = regexp.MustCompile(`\b(lines?) \d+`)
)

func newScene(seed uint64) scene {
	w := testkit.NewWorld(seed)
	named := func(text string) string {
		// A name in [QUORUM_SET] ends at a space, so those nodes are named by the snapshot alone.
		text = nameInList.ReplaceAllString(text, `$1"`)
		// Domains and names are listed together in order, and a digit sorts before every name.
		text = homeDomain.ReplaceAllString(text, "1$0")
		return givenName.ReplaceAllString(text, `${1}Val-$2"`)
	}
	s := scene{snapshot: named(w.Snapshot()), old: named(w.Config()), new: named(w.Config())}
	// Two faults that differ only in whose they are must not be taken for one.
	if strings.Contains(s.old, "HISTORY=") && w.IntN(4) > 0 {
		s.old, s.new = withoutAnArchive(w, s.old), withoutAnArchive(w, s.old)
	}
	if seed%2 == 0 {
		s.snapshot = ""
	}
	return s
}

func withoutAnArchive(w *testkit.World, config string) string {
	lines := regexp.MustCompile(`(?m)^\s*HISTORY=.*\n`).FindAllString(config, -1)
	return strings.Replace(config, lines[w.IntN(len(lines))], "", 1)
}

// hostileNames returns a function that replaces plain names with ones that read like part of
// a message. They sort as the plain ones do, so that a shortened list keeps its members.
func hostileNames(seed uint64) func(string) string {
	patterns := []string{"line %d", "Mainline %d", "line %d (x)", "first on line %d, and 2 more"}
	pattern := patterns[seed/2%uint64(len(patterns))]
	var names []string
	for i := range 20 {
		names = append(names, fmt.Sprintf(pattern, i+1))
	}
	slices.Sort(names)
	return func(text string) string {
		return plainName.ReplaceAllStringFunc(text, func(name string) string {
			org, place := int(name[4]-'a'), int(name[5]-'0')
			return names[4*org+place]
		})
	}
}

func (s scene) renamed(rename func(string) string) scene {
	return scene{rename(s.snapshot), rename(s.old), rename(s.new)}
}

func (s scene) inConfigMaps() scene {
	w := wrapper{"apiVersion: v1\nkind: ConfigMap\nmetadata:\n  name: core\ndata:\n  core.cfg: |2\n", "    ", "$", ""}
	return scene{s.snapshot, w.wrap(s.old), w.wrap(s.new)}
}

// reviews has a line for each outcome and each finding of Lint, Run and Compare.
func (s scene) reviews(t *testing.T) (lines []string) {
	record := func(review string, findings []audit.Finding, d audit.Diligence) {
		outcome, _, _ := audit.Gate{}.Judge(findings, d)
		lines = append(lines, fmt.Sprintf("%s: %s", review, outcome))
		for _, f := range findings {
			lines = append(lines, fmt.Sprintf("%s: %s %s: %s | %s", review, f.Severity, f.Rule, f.Message, f.Fix))
		}
	}
	parse := func(name, text string) *format.Document {
		return must(format.Read(name, strings.NewReader(text), format.Options{Lenient: true}))
	}
	var snapshot []*format.Document
	if s.snapshot != "" {
		snapshot = append(snapshot, parse("nodes.json", s.snapshot))
	}
	docs := append(slices.Clip(snapshot), parse("new", s.new))
	record("lint", audit.Lint(docs...), audit.Diligence{})

	// A config whose quorum set cannot be told can only be linted.
	situation, err := load.Resolve(load.Options{}, docs...)
	if err != nil {
		return append(lines, "audit: refused")
	}
	report := must(audit.Run(t.Context(), situation.Network, ownOptions(situation)))
	record("audit", report.Findings, report.Diligence)

	change, err := load.ResolveChange(load.Options{}, append(snapshot, parse("old", s.old), parse("new", s.new))...)
	if err != nil {
		return append(lines, "diff: refused")
	}
	diff := must(audit.Compare(t.Context(), change.Before.Network, change.After.Network, ownOptions(change.Both)))
	record("diff", diff.Findings, diff.Diligence)
	return lines
}

func ownOptions(s *load.Situation) audit.Options {
	return audit.Options{Node: s.Own().Self, Documents: s.Documents, NoReplay: true}
}

func rewritten(lines []string, rewrite func(string) string) (out []string) {
	for _, line := range lines {
		out = append(out, rewrite(line))
	}
	return out
}

func requireSameReviews(t *testing.T, seed uint64, change string, got, want []string) {
	t.Helper()
	got, want = append(slices.Clip(got), "the end"), append(slices.Clip(want), "the end")
	for i := range min(len(got), len(want)) {
		if got[i] != want[i] {
			t.Fatalf("seed %d, %s:\n got %s\nwant %s", seed, change, got[i], want[i])
		}
	}
}

// requireNamedFindings fails if the scenes gave some review too little to get wrong.
func requireNamedFindings(t *testing.T, lines []string) {
	t.Helper()
	named := map[string]int{}
	for _, line := range lines {
		if plainName.MatchString(line) {
			review, _, _ := strings.Cut(line, ":")
			named[review]++
		}
	}
	if min(named["lint"], named["audit"], named["diff"]) < 5 {
		t.Errorf("too few findings name a validator: %v", named)
	}
}

func TestRenamingValidatorsChangesOnlyTheNames(t *testing.T) {
	var all []string
	for seed := range testkit.Seeds(36) {
		s, rename := newScene(seed), hostileNames(seed)
		plain := s.reviews(t)
		requireSameReviews(t, seed, "renamed", s.renamed(rename).reviews(t), rewritten(plain, rename))
		all = append(all, plain...)
	}
	requireNamedFindings(t, all)
}

func TestAConfigMapChangesNoOutcomeRuleOrName(t *testing.T) {
	unnumbered := func(line string) string { return citedLine.ReplaceAllString(line, "$1 N") }
	var all []string
	for seed := range testkit.Seeds(24) {
		s, rename := newScene(seed), hostileNames(seed)
		alone, wrapped := s.reviews(t), s.inConfigMaps().reviews(t)
		requireSameReviews(t, seed, "wrapped", rewritten(wrapped, unnumbered), rewritten(alone, unnumbered))
		// Only plain names can be told from cited lines, so the hostile ones are held to those.
		hostile := s.renamed(rename).inConfigMaps().reviews(t)
		requireSameReviews(t, seed, "wrapped and renamed", hostile, rewritten(wrapped, rename))
		all = append(all, alone...)
	}
	requireNamedFindings(t, all)
}
