package audit_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/internal/testkit"
	"github.com/quorate/quorate/quorum/format"
)

// longConfig has a slip in each of its entries.
func longConfig(t *testing.T, entries int) *format.Document {
	var text strings.Builder
	for i := range entries {
		fmt.Fprintf(&text, "[[VALIDATORS]]\nNAME=\"v%d\"\nHOME_DOMAIN=\"d%d.example\"\nQUALITY=\"medium\"\nPUBLIC_KEY=%q\n",
			i, i/3, testkit.Key(fmt.Sprint(i)))
	}
	doc, err := format.Read("long.cfg", strings.NewReader(text.String()), format.Options{Lenient: true})
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func TestTrialsOnALongConfigAreCapped(t *testing.T) {
	remedies := 0
	for _, f := range audit.Lint(longConfig(t, 600)) {
		if f.Remedy != nil {
			remedies++
		}
	}
	if remedies == 0 || remedies > 50 {
		t.Errorf("%d findings have a remedy", remedies)
	}
}

func TestFixStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	m, err := audit.Fix(ctx, nil, audit.FixOptions{Options: audit.Options{Documents: []*format.Document{longConfig(t, 12)}}})
	if err != nil || m.Settled() || len(m.Applied) > 0 {
		t.Errorf("settled %v after %d edits, %v", m.Settled(), len(m.Applied), err)
	}
}
