package format

import (
	"bytes"
	"reflect"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum"
)

// awkwardNetwork draws an irregular network whose names clash and need quoting.
func awkwardNetwork(t *rapid.T) *quorum.Network {
	text := rapid.OneOf(rapid.SampledFrom([]string{"", "", "n01", "set-1", "org0", "a b", "$x", "__x__", "q", `"\`, "a.b]"}), rapid.StringN(0, 6, -1))
	nodes, ids := testkit.Random(rapid.Uint64().Draw(t, "seed"), 8).Nodes(), map[string]string{}
	for _, n := range nodes {
		if rapid.Bool().Draw(t, "has key") {
			ids[n.ID] = key(n.ID)
		}
	}
	for i := range nodes {
		n := &nodes[i]
		if ids[n.ID] != "" {
			n.ID = ids[n.ID]
		}
		if n.QuorumSet != nil {
			n.QuorumSet = renameSet(n.QuorumSet, ids)
		}
		for _, field := range []*string{&n.Name, &n.Alias, &n.OrganizationID, &n.OrganizationName, &n.ISP, &n.AdvertisedHash} {
			*field = strings.TrimSpace(text.Draw(t, "text"))
		}
		n.Quality, n.Status = quorum.Quality(rapid.IntRange(0, 4).Draw(t, "quality")), quorum.Status(rapid.IntRange(0, 2).Draw(t, "status"))
		if rapid.Bool().Draw(t, "has field") {
			n.Fields = map[string]string{"rack": "r1"}
		}
	}
	net, err := quorum.New(nodes)
	if err != nil {
		t.Fatal(err)
	}
	return net
}

// roundTrip returns nil if the format cannot express the network.
func roundTrip(t *rapid.T, net *quorum.Network, opts WriteOptions) *Document {
	var buf bytes.Buffer
	if err := Write(&buf, net, opts); err != nil {
		if buf.Len() > 0 {
			t.Fatalf("%v, after writing %s", err, &buf)
		}
		return nil
	}
	doc, err := Read("in", bytes.NewReader(buf.Bytes()), Options{Fields: []string{"rack"}})
	if err != nil {
		t.Fatalf("%v\n%s", err, &buf)
	}
	return doc
}

func anyLevel(s *quorum.Set, is func(*quorum.Set) bool) bool {
	return s != nil && (is(s) || slices.ContainsFunc(s.InnerSets, func(in quorum.Set) bool { return anyLevel(&in, is) }))
}

func repeats(items []string) bool {
	return len(slices.Compact(slices.Sorted(slices.Values(items)))) < len(items)
}

func TestNetworksRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		net := awkwardNetwork(t)
		for _, f := range []Format{Native, Stellarbeat, PythonFBAS} {
			doc := roundTrip(t, net, WriteOptions{Format: f})
			inexpressible := f == PythonFBAS && slices.ContainsFunc(net.Nodes(), func(n quorum.Node) bool {
				return anyLevel(n.QuorumSet, func(s *quorum.Set) bool {
					members := slices.Clone(s.Validators)
					for _, in := range s.InnerSets {
						members = append(members, in.String())
					}
					return repeats(members) || s.Threshold > s.Size()
				})
			})
			if (doc == nil) != inexpressible {
				t.Fatalf("%s: refused is %v", f, doc == nil)
			} else if doc == nil {
				continue
			}
			if back, err := Merge(doc); err != nil || doc.Format != f || !reflect.DeepEqual(back.Nodes(), net.Nodes()) {
				t.Fatalf("%s (%v):\n%+v\n%+v", f, err, doc.Nodes, net.Nodes())
			}
		}
		if net.Select(func(n *quorum.Node) bool { return n.QuorumSet != nil }).Empty() {
			return
		}
		for v, got := range roundTrip(t, net, WriteOptions{Format: CoreJSON}).Nodes {
			want := net.Node(v)
			if quorum.Key(got.ID) != quorum.Key(want.ID) || (got.QuorumSet == nil) != (want.QuorumSet == nil) ||
				got.QuorumSet != nil && got.QuorumSet.Hash() != want.QuorumSet.Hash() {
				t.Fatalf("core-json: got %+v, want %+v", got, want)
			}
		}
	})
}

func TestSetsRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		net := awkwardNetwork(t)
		for _, n := range net.Nodes() {
			if n.QuorumSet == nil {
				continue
			}
			for f, inexpressible := range map[Format]bool{
				SlicesJSON: false, LiveXDR: false, DraftXDR: n.QuorumSet.Depth() > 2,
				CoreConfig: repeats(slices.Collect(n.QuorumSet.Members())) ||
					anyLevel(n.QuorumSet, func(s *quorum.Set) bool { return s.Threshold < 1 || s.Threshold > s.Size() }),
			} {
				doc := roundTrip(t, net, WriteOptions{Format: f, Node: n.ID})
				if (doc == nil) != inexpressible || doc != nil && doc.Nodes[0].QuorumSet.Hash() != n.QuorumSet.Hash() {
					t.Fatalf("%s of %v gives %+v", f, n.QuorumSet, doc)
				}
			}
		}
	})
}

func TestWriteSaysWhatItCannotExpress(t *testing.T) {
	wide := &quorum.Set{Threshold: 101}
	for i := range 200 {
		wide.Validators = append(wide.Validators, key(string(rune(i))))
	}
	several := mustMerge(t, mustRead(t, file(t, "../../examples/network.toml")))
	for _, c := range []struct {
		net  *quorum.Network
		to   Format
		want string
	}{
		{mustMerge(t, &Document{Nodes: []quorum.Node{{ID: "a", QuorumSet: wide}}}), CoreConfig, "no THRESHOLD_PERCENT gives 101 of 200"},
		{several, LiveXDR, "choose one with --node"},
		{several, Bobg, "cannot be written"},
		{mustMerge(t, mustRead(t, slicesAB)).AssumeAgreeable(), Native, "satisfied by anything"},
		{mustMerge(t, mustRead(t, file(t, "../../examples/stellar-core.cfg"))), LiveXDR, "--self"},
	} {
		if err := Write(new(bytes.Buffer), c.net, WriteOptions{Format: c.to}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	var heard string
	written(t, several, WriteOptions{Format: CoreJSON, Warn: func(message string) { heard += message }})
	if !strings.Contains(heard, "left out: country, org") || !strings.Contains(heard, "(6 in all)") {
		t.Errorf("warnings: %s", heard)
	}
}
