package audit_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/internal/stellar/probe"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// candidate returns three validators that are just fit, and the node that they follow.
func candidate() []quorum.Node {
	set := &quorum.Set{Threshold: 1, Validators: []string{"tier"}}
	var nodes []quorum.Node
	for i := range 3 {
		nodes = append(nodes, quorum.Node{
			ID: fmt.Sprint("v", i), QuorumSet: set, HomeDomain: "new.example", OrganizationID: "new", Status: quorum.Validating,
			ISP: []string{"North", "South", "South"}[i], CountryCode: []string{"DE", "DE", "JP"}[i],
			HistoryURL: fmt.Sprint("https://new.example/", i), Fields: map[string]string{"isFullValidator": "true"},
		})
	}
	return append(nodes, quorum.Node{ID: "tier", QuorumSet: set})
}

func TestFitness(t *testing.T) {
	const key = "GBTAMIQJLBIDYW3X532KOUNDQDXBBZDYPKMBAR32RTQRDMGKJ2JYVJJ4"
	const toml = "[DOCUMENTATION]\nORG_URL='https://new.example'\n[[VALIDATORS]]\nALIAS='x'\nPUBLIC_KEY='" + key + "'\n"
	const moved = "quorate = 1\n[nodes]\nv0.history = 'https://other.example'\n"
	unflagged := func(n *quorum.Node) { n.Fields = nil }
	broken := func(n *quorum.Node) { n.Fields[load.ArchiveBroken] = "true" }
	for name, c := range map[string]struct {
		edit          func(first *quorum.Node)
		probed        probe.State
		days          int
		later         string
		verdict, says string
	}{
		"fit":              {verdict: "fit"},
		"stopped":          {edit: func(n *quorum.Node) { n.Status = quorum.NotValidating }, verdict: "unfit", says: "v0 (not validating)"},
		"unreported":       {edit: func(n *quorum.Node) { n.Status = quorum.Unreported }, verdict: "unknown", says: "v0 (health)"},
		"no archive":       {edit: func(n *quorum.Node) { n.HistoryURL = "" }, verdict: "unfit", says: "v0 (no archive)"},
		"shared archive":   {edit: func(n *quorum.Node) { n.HistoryURL = "https://new.example/1" }, verdict: "unfit", says: "same archive"},
		"broken archive":   {edit: broken, probed: probe.Current, verdict: "unfit", says: "broken"},
		"unseen archive":   {edit: unflagged, probed: probe.NotProbed, verdict: "unknown", says: "v0 (archive state)"},
		"probed archive":   {edit: unflagged, probed: probe.Current, verdict: "fit"},
		"lagging archive":  {probed: probe.Behind, verdict: "unfit", says: "out of date"},
		"moved archive":    {later: moved, verdict: "unknown", says: "v0 (archive state)"},
		"one ISP":          {edit: func(n *quorum.Node) { n.ISP = "South Ltd" }, verdict: "unfit", says: "share one ISP"},
		"unknown ISP":      {edit: func(n *quorum.Node) { n.ISP = "" }, verdict: "unknown", says: "v0 (ISP)"},
		"needless country": {edit: func(n *quorum.Node) { n.CountryCode = "" }, verdict: "fit"},
		"one country":      {later: "quorate = 1\n[nodes]\nv2.country = 'DE'\n", verdict: "unfit", says: "share one country"},
		"own claim":        {edit: func(n *quorum.Node) { n.OrganizationID = "" }, verdict: "unknown", says: "v0 (membership)"},
		"two ids":          {edit: func(n *quorum.Node) { n.OrganizationID = "other" }, verdict: "unknown", says: "(membership)"},
		"disowned":         {later: toml, verdict: "unfit", says: "not in its stellar.toml"},
		"old snapshot":     {days: 8, verdict: "unknown", says: "over a week old"},
	} {
		t.Run(name, func(t *testing.T) {
			snapshot := &format.Document{Name: "snapshot", Nodes: candidate(), Date: time.Date(2025, 1, 1, 0, 0, 0, 0, time.UTC)}
			if c.edit != nil {
				c.edit(&snapshot.Nodes[0])
			}
			docs := []*format.Document{snapshot}
			if c.later != "" {
				doc, err := format.Read("later.toml", strings.NewReader(c.later), format.Options{})
				if err != nil {
					t.Fatal(err)
				}
				docs = append(docs, doc)
			}
			s, err := load.Resolve(load.Options{Owners: []load.Owner{{Nodes: "new.example"}}, OrganizationSuffices: true}, docs...)
			if err != nil {
				t.Fatal(err)
			}
			opts, err := audit.NewOptions(s, audit.Request{Options: audit.Options{NoReplay: true, Now: snapshot.Date.AddDate(0, 0, c.days)}})
			if err != nil {
				t.Fatal(err)
			}
			if v, _ := s.Network.Index("v0"); c.probed != "" {
				opts.Probe = &probe.Report{Archives: []probe.Archive{{Target: probe.Target{Node: v}, State: c.probed}}}
			}
			r, err := audit.Run(t.Context(), s.Network, opts)
			if err != nil {
				t.Fatal(err)
			}
			says := slices.ContainsFunc(r.Findings, func(f audit.Finding) bool { return strings.Contains(f.Message, c.says) })
			if f := r.Fitness; f.Fit != (c.verdict == "fit") || f.Unfit != (c.verdict == "unfit") || !says {
				t.Errorf("want %s and %q, got %+v and %+v", c.verdict, c.says, f, r.Findings)
			}
		})
	}
}

func TestTierDriftWithoutMajority(t *testing.T) {
	var nodes []quorum.Node
	ids := []string{"a", "b", "c", "d"}
	for i, id := range ids {
		nodes = append(nodes, quorum.Node{ID: id, QuorumSet: &quorum.Set{Threshold: 3 + i/2, Validators: ids}})
	}
	net, err := quorum.New(nodes)
	if err != nil {
		t.Fatal(err)
	}
	r, err := audit.Run(t.Context(), net, audit.Options{NoReplay: true})
	if err != nil {
		t.Fatal(err)
	}
	if !slices.ContainsFunc(r.Findings, func(f audit.Finding) bool { return strings.Contains(f.Message, "no quorum set has a majority") }) {
		t.Errorf("got %+v", r.Findings)
	}
}
