package command

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// oldSnapshot has a to d in a tier, all but d with a broken archive, and e, which nobody trusts.
func oldSnapshot() string {
	var nodes []string
	for i, name := range []string{"a", "b", "c", "d", "e"} {
		nodes = append(nodes, fmt.Sprintf(`{"publicKey": %q, "name": %q, "homeDomain": "%[2]s.example", "historyUrl": "https://%[2]s.example",
			"historyArchiveHasError": %[3]t, "isValidating": true, "dateUpdated": "2020-01-01T00:00:00Z",
			"quorumSet": {"threshold": 3, "validators": [%[4]s]}}`, testkit.Key(name), name, i < 3, keys("a", "b", "c", "d")))
	}
	return "[" + strings.Join(nodes, ",\n") + "]"
}

func keys(names ...string) string {
	for i, name := range names {
		names[i] = `"` + testkit.Key(name) + `"`
	}
	return strings.Join(names, ", ")
}

// reviewed has the parts of an answer on which the library and the command must agree.
func reviewed(t *testing.T, command string, files []string, request audit.Request) render.Object {
	request.NoReplay = true
	answer := func(key string, findings []audit.Finding, d audit.Diligence) render.Object {
		outcome, kept, _ := audit.Gate{}.Judge(findings, d)
		return render.Object{render.Field("outcome", outcome), render.Field(key, render.NewFindingsJSON(kept))}
	}
	if command == "diff" {
		var docs []*format.Document
		for _, file := range files {
			docs = append(docs, must(format.Read(file, strings.NewReader(string(must(os.ReadFile(file)))), format.Options{})))
		}
		c := must(load.ResolveChange(load.Options{}, docs...))
		d := must(audit.Compare(t.Context(), c.Before.Network, c.After.Network, must(audit.NewOptions(c.Both, request))))
		after := render.Object{render.Field("margins", render.MarginsJSON(c.Both.Network, d.After.Margins, 3))}
		return append(answer("findings", d.Findings, d.Diligence), render.Field("after", after))
	}
	s := must(load.Files(load.Options{}, files...))
	opts := must(audit.NewOptions(s, request))
	if command == "fix" {
		m := must(audit.Fix(t.Context(), s.Network, audit.FixOptions{Options: opts}))
		return append(answer("left", m.Left, m.Diligence),
			render.Field("diff", m.Diff()), render.Field("margins", render.MarginsJSON(m.Network, m.After.Margins, 3)))
	}
	r := must(audit.Run(t.Context(), s.Network, opts))
	o := append(answer("findings", r.Findings, r.Diligence), render.Field("margins", render.MarginsJSON(s.Network, r.Margins, 3)))
	if r.History != nil {
		o = append(o, render.Field("history", render.Object{render.Field("now", render.ResultSize(r.History.Now))}))
	}
	return o
}

func TestLibraryAndCommandAgreeOnReviews(t *testing.T) {
	snapshot, config := filepath.Join(t.TempDir(), "old.json"), filepath.Join(t.TempDir(), "node.cfg")
	save(t, snapshot, oldSnapshot())
	save(t, config, "[QUORUM_SET]\nVALIDATORS=["+keys("a", "b", "c", "d", "newer")+"]\n")
	pairs := [][]string{{snapshot, config}, {"../../../examples/qualities.cfg", "../../../examples/manual.cfg"}}
	if dir := testkit.SharedDir(); dir != "" {
		radar := filepath.Join(dir, "snapshots/radar-2025-11-13.json")
		pairs = append(pairs, []string{radar, filepath.Join(dir, "configs/sdf-captive-pubnet-2024.cfg")})
	}
	for _, pair := range pairs {
		for _, command := range []string{"audit", "diff", "fix"} {
			files := pair
			if command != "diff" && strings.HasSuffix(pair[0], ".cfg") {
				files = pair[1:]
			}
			for _, live := range []bool{false, true} {
				want := render.AppendJSON(nil, reviewed(t, command, files, audit.Request{Options: audit.Options{Live: live}}))
				said := runInput("", append([]string{command, "--json", "--no-replay", fmt.Sprint("--live=", live)}, files...)...)
				_, got, _ := strings.Cut(said, `{"outcome"`)
				got, _, _ = strings.Cut(`{"outcome"`+got, "\n")
				if !json.Valid([]byte(got)) || !contains([]byte(got), want) {
					t.Errorf("%s %v: the command says\n%s\nand the library\n%s", command, files, said, want)
				}
			}
		}
	}
	// The library reads the broken archives too.
	if got := string(render.AppendJSON(nil, reviewed(t, "audit", pairs[0], audit.Request{}))); !strings.Contains(got, `"history":{"now":0}`) {
		t.Errorf("three broken archives are not counted: %s", got)
	}
	// On a snapshot this old, neither command drops a key for being absent from it.
	for _, command := range []string{"audit", "fix"} {
		said := runInput("", command, "--json", "--no-replay", snapshot, config)
		if !strings.Contains(said, "absent from the snapshot") || strings.Contains(said, `"fix":"drop `) {
			t.Errorf("%s: %s", command, said)
		}
	}
}
