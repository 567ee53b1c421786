package page

import (
	"strings"
	"testing"
	"time"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

func between(least, most int) audit.Witness {
	return audit.Witness{Result: analyze.Result{Found: true, Optimal: least == most, AtLeast: least, Size: most}}
}

func auditWith(m audit.Margin) *render.Audit {
	a := &render.Audit{Report: &audit.Report{}}
	a.Self, a.Outcome, a.Verdict, a.Margins = -1, audit.Pass, analyze.Intersects, []audit.Margin{m, m}
	return a
}

func TestTimeLabels(t *testing.T) {
	first := time.Date(2025, 3, 1, 22, 0, 0, 0, time.UTC)
	if got := strings.Join(timeLabels(first, first.Add(6*time.Hour)), ", "); got != "Mar 1 22:00, Mar 2 01:00, Mar 2 04:00" {
		t.Errorf("got %s", got)
	}
}

func TestForkHeading(t *testing.T) {
	for want, m := range map[string]audit.Margin{
		"The smallest fork":             {Splitting: between(3, 3), SplittingCore: between(3, 3)},
		"The smallest fork of the core": {Splitting: between(2, 2), SplittingCore: between(3, 3)},
		"A fork":                        {Splitting: between(1, 55), SplittingCore: between(1, 55)},
	} {
		if got, _ := forkHeading(auditWith(m)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestChartShowsThePresentAndBounds(t *testing.T) {
	net, err := quorum.New([]quorum.Node{{ID: "a"}})
	if err != nil {
		t.Fatal(err)
	}
	a := auditWith(audit.Margin{Blocking: between(6, 6), Splitting: between(0, 10)})
	a.Outage = &audit.Outage{Margins: auditWith(audit.Margin{Blocking: between(1, 1)}).Margins}
	p := NewPoint("f", net, a)
	drawn := string(chart([]Point{p}, 0, false) + p.row())
	for _, want := range []string{`cy="40.0%" r="5"`, `cy="90.0%" r="3"`, `y1="100.0%" x2="0.00%" y2="0.0%" class="range"`, "(now 1)"} {
		if !strings.Contains(drawn, want) {
			t.Errorf("%s lacks %s", drawn, want)
		}
	}
	if n := strings.Count(drawn, "<circle"); n != 2 {
		t.Errorf("%d points, want none for the margin that is not settled", n)
	}
}
