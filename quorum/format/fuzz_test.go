package format

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format/internal/jsonscan"
)

// fuzz starts from the samples of some formats. Whatever is read must name its
// file on failure, and otherwise keep its sets through the native format.
func fuzz(f *testing.F, formats ...Format) {
	for _, s := range samples {
		if slices.Contains(formats, s.format) {
			f.Add([]byte(withKeys(s.text)))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, as := range append(formats, Auto) {
			doc, err := Read("in", bytes.NewReader(data), Options{Format: as, Fields: []string{"geoData.x"}})
			if placed := (*Error)(nil); err != nil {
				if !errors.As(err, &placed) || placed.File != "in" || placed.Cause == "" {
					t.Fatalf("bad error %#v", err)
				}
				continue
			}
			net := mustMerge(t, doc)
			mustMerge(t, doc.WithSelf("x", "a"))
			if net.Len() == 0 {
				continue
			}
			back, err := Read("out", strings.NewReader(written(t, net, WriteOptions{Format: Native})), Options{})
			if err != nil {
				t.Fatal(err)
			}
			if !slices.EqualFunc(net.Nodes(), mustMerge(t, back).Nodes(), func(a, b quorum.Node) bool {
				return sets(&Document{Nodes: []quorum.Node{a}}) == sets(&Document{Nodes: []quorum.Node{b}})
			}) {
				t.Fatalf("%s became %s", sets(doc), sets(back))
			}
		}
	})
}

func FuzzJSON(f *testing.F) { fuzz(f, Stellarbeat, SlicesJSON, CoreJSON, PythonFBAS) }

func FuzzTOML(f *testing.F) { fuzz(f, CoreConfig, Native, StellarTOML, MobileCoin, Bobg) }

func FuzzXDR(f *testing.F) {
	f.Add([]byte(nested(3)[4]))
	f.Add([]byte(written(f, mustMerge(f, mustRead(f, slicesAB)), WriteOptions{Format: DraftXDR})))
	f.Add([]byte("\x80\x00\x00\x10" + strings.Repeat("\x00", 16)))
	fuzz(f, DraftXDR, LiveXDR, SCPHistory)
}

// The scanner must accept exactly what encoding/json does.
func FuzzScanner(f *testing.F) {
	f.Add(`{"a":[1.5e-3,true,null,"\u00e9\n"],"b":{}}`)
	f.Fuzz(func(t *testing.T, text string) {
		s := jsonscan.New(text, 0)
		s.Skip()
		s.End()
		if err := s.Err(); (err == nil) != json.Valid([]byte(text)) && (err == nil || !strings.Contains(err.Cause, "nested")) {
			t.Fatalf("%q: %v", text, err)
		}
	})
}
