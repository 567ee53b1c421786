package audit_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// A crowd is a config, and a dated snapshot with nodes down and with strangers.
type crowd struct {
	snapshot, config string
	now              time.Time
	isOld            bool
	names            map[string]string // by key
	down             map[string]bool
}

func newCrowd(t *testing.T, seed uint64) *crowd {
	w := testkit.NewWorld(seed)
	taken := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	s := &crowd{config: w.Config(), now: taken, isOld: seed%4 == 0, names: map[string]string{}, down: map[string]bool{}}
	if s.isOld {
		s.now = taken.AddDate(0, 0, 8)
	}
	var nodes []map[string]any
	if err := json.Unmarshal([]byte(w.Snapshot()), &nodes); err != nil {
		t.Fatal(err)
	}
	for _, n := range slices.Clone(nodes) {
		key, name := n["publicKey"].(string), n["name"].(string)
		s.names[key] = name
		if w.IntN(8) == 0 {
			n["isValidating"] = false
		}
		s.down[key] = n["isValidating"] == false
		if w.IntN(2) == 0 {
			continue
		}
		// A stranger claims all that a validator says of itself.
		stranger := maps.Clone(n)
		stranger["publicKey"], stranger["isValidating"] = testkit.Key("stranger "+name), true
		if w.IntN(2) == 0 {
			stranger["name"], stranger["host"] = "x"+name, "x"+name+".example"
		}
		nodes = append(nodes, stranger)
	}
	s.snapshot = string(must(json.Marshal(map[string]any{"time": taken, "nodes": nodes})))
	return s
}

// documents reads the snapshot and some configs.
func (s *crowd) documents(configs ...string) (docs []*format.Document, err error) {
	for i, text := range append([]string{s.snapshot}, configs...) {
		doc, err := format.Read(fmt.Sprint("file", i), strings.NewReader(text), format.Options{})
		if err != nil {
			return nil, err
		}
		docs = append(docs, doc)
	}
	return docs, nil
}

func (s *crowd) options(in *load.Situation) audit.Options {
	return must(audit.NewOptions(in, audit.Request{Options: audit.Options{Now: s.now, NoReplay: true}}))
}

// breach says which rule some edits break, given what the fix said of them, or is "".
func (s *crowd) breach(t *testing.T, edits []audit.Edit, said string) string {
	docs := must(s.documents(s.config, edit(s.config, edits)))
	was, is := slices.Collect(docs[1].Nodes[0].QuorumSet.Members()), slices.Collect(docs[2].Nodes[0].QuorumSet.Members())
	for _, key := range is {
		if !slices.Contains(was, key) && s.names[key] == "" {
			return "a stranger is added"
		}
	}
	for _, key := range was {
		switch {
		case slices.Contains(is, key):
		case docs[1].Self == testkit.Key("a0") && strings.HasPrefix(s.names[key], "a"):
			return "the own organisation loses " + s.names[key]
		case s.isOld && !s.down[key]:
			return "an old snapshot drops " + key
		}
	}
	change := must(load.ResolveChange(load.Options{}, docs...))
	for _, f := range must(audit.Compare(t.Context(), change.Before.Network, change.After.Network, s.options(change.Both))).Findings {
		_, warning, _ := strings.Cut(said, "'quorate diff' fails")
		if f.Severity == audit.Error && !strings.Contains(warning, f.Rule) {
			return "diff fails in silence with " + f.Rule
		}
	}
	if runs(change.Before) && !runs(change.After) {
		return "the running nodes lose their quorum"
	}
	return ""
}

func runs(s *load.Situation) bool {
	return !s.Network.GreatestQuorum(s.Network.All().Minus(s.NotValidating())).Empty()
}

func TestAdviceKeepsTheRulesOfTrust(t *testing.T) {
	t.Parallel()
	tested := 0
	for seed := range testkit.Seeds(60) {
		s := newCrowd(t, seed)
		docs, err := s.documents(s.config)
		if err != nil {
			continue
		}
		in := must(load.Resolve(load.Options{}, docs...))
		check := func(edits []audit.Edit, said string) {
			tested++
			if breach := s.breach(t, edits, said); breach != "" {
				t.Fatalf("seed %d: %s: %s\n%s", seed, breach, said, s.config)
			}
		}
		seen := map[*audit.Remedy]bool{nil: true}
		for _, f := range must(audit.Run(t.Context(), in.Network, s.options(in))).Findings {
			if !seen[f.Remedy] && !strings.Contains(f.Fix, "mends this too") {
				seen[f.Remedy] = true
				check(f.Remedy.Edits, f.Fix)
			}
		}
		if m := must(audit.Fix(t.Context(), in.Network, audit.FixOptions{Options: s.options(in), TrustNew: true})); m.Edits != nil {
			check(m.Edits, m.Applied[len(m.Applied)-1].Fix)
		}
	}
	if t.Logf("%d edits tested", tested); tested < 100 {
		t.Error("too little was tested")
	}
}
