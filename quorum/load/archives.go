package load

import (
	"context"
	"strings"
	"time"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/internal/stellar/probe"
	"github.com/quorate/quorate/quorum/format"
)

// ProbeArchives asks each archive for its state over the network, for the Probe of an audit's options. Each has
// the timeout, or 10 seconds if that is 0. Only a config's URL is followed to an address that is not public.
func (s *Situation) ProbeArchives(ctx context.Context, timeout time.Duration) (*probe.Report, error) {
	req := probe.Request{Timeout: timeout}
	own, claimed := map[string]string{}, map[string]string{}
	for _, doc := range s.Documents {
		if doc.NetworkID != "" {
			req.NetworkID = doc.NetworkID
		}
		// A server could answer a request for its stellar.toml with a config.
		urls := claimed
		if corecfg.Of(doc) != nil && !strings.Contains(doc.Name, "://") {
			urls = own
		}
		for id, url := range plainArchives(doc) {
			if url != "" {
				urls[id] = url
			}
		}
		for _, n := range doc.Nodes {
			if n.Report != nil && n.ID == doc.Self {
				req.Ledger = max(req.Ledger, uint32(n.Report.Ledger))
			}
		}
	}
	working := s.Archives(true)
	for v := range s.Archives(false).All() {
		n := s.Network.Node(v)
		t := probe.Target{Node: v, Plain: true, Flagged: !working.Has(v)}
		switch {
		case own[n.ID] != "":
			t.URL, t.Own = own[n.ID], true
		case claimed[n.ID] != "":
			t.URL = claimed[n.ID]
		default:
			t.URL, t.Plain = withoutCredentials(n.HistoryURL), false
		}
		req.Targets = append(req.Targets, t)
	}
	return probe.Run(ctx, req)
}

func withoutCredentials(place string) string {
	switch {
	case strings.ContainsAny(place, " \t\n"): // a command, any word of which may be a password
		return corecfg.ExactArchive(place)
	case strings.Contains(place, "://"):
		return keytext.URL(place)
	}
	return place[strings.LastIndexByte(place, '@')+1:]
}

// plainArchives returns what [corecfg.PlainArchive] makes of each node's archive.
func plainArchives(doc *format.Document) map[string]string {
	urls := map[string]string{}
	cfg := corecfg.Of(doc)
	if cfg == nil {
		for _, n := range doc.Nodes {
			urls[n.ID] = corecfg.PlainArchive(n.HistoryURL)
		}
		return urls
	}
	// A config's nodes no longer show whether the command had credentials.
	urls[doc.Self] = cfg.OwnPlainArchive
	for _, v := range cfg.Validators {
		if v.HistoryURL != "" {
			urls[v.ID] = v.PlainArchive
		}
	}
	return urls
}
