package annotate

import (
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/render"
)

// metrics is Prometheus's text format. No label holds a name from an input, unless that is all the identity a node has.
type metrics struct {
	strings.Builder
	name string
}

func (m *metrics) gauge(name, help string) {
	m.name = "quorate_" + name
	fmt.Fprintf(m, "# HELP %s %s\n# TYPE %[1]s gauge\n", m.name, help)
}

// sample takes labels as names and values in turn.
func (m *metrics) sample(value string, labels ...string) {
	var pairs []string
	for pair := range slices.Chunk(labels, 2) {
		pairs = append(pairs, pair[0]+`="`+strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`).Replace(strings.ToValidUTF8(pair[1], "?"))+`"`)
	}
	if m.WriteString(m.name); pairs != nil {
		m.WriteString("{" + strings.Join(pairs, ",") + "}")
	}
	m.WriteString(" " + value + "\n")
}

func bit(set bool) string { return map[bool]string{true: "1", false: "0"}[set] }

func started(answered, complete bool) *metrics {
	m := &metrics{}
	m.gauge("success", "Whether the audit gave an answer. If not, there are no other figures.")
	m.sample(bit(answered))
	m.gauge("complete", "Whether every question was settled in time, and no replay disagreed.")
	m.sample(bit(complete))
	return m
}

// failedMetrics takes the place of the last run's figures.
func failedMetrics(w io.Writer, _ *Run) error {
	_, err := io.WriteString(w, started(false, false).String())
	return err
}

func writeMetrics(w io.Writer, r *Run) error {
	a := r.Audit
	m := started(true, a.Settled())
	m.gauge("outcome", "1 for the outcome of the audit.")
	for _, o := range []audit.Outcome{audit.Pass, audit.Fail, audit.Undecided} {
		m.sample(bit(a.Outcome == o), "outcome", string(o))
	}
	m.gauge("verdict", "1 for the verdict on quorum intersection.")
	for _, v := range []analyze.Verdict{analyze.Intersects, analyze.Split, analyze.NoQuorum, analyze.Undecided} {
		m.sample(bit(a.Verdict == v), "verdict", string(v))
	}
	m.gauge("margin", "The fewest failures that halt, fork or lose history. A lower bound unless complete; +Inf if none can.")
	m.margins("now", a.Current, a.History, func(h *audit.History) analyze.Result { return h.Now })
	m.margins("best", a.Best, a.History, func(h *audit.History) analyze.Result { return h.Best })

	// A rule without findings has a 0, so that a series does not come and go.
	counts := map[[2]string]int{}
	for _, rule := range audit.Rules() {
		if rule.Audit {
			counts[[2]string{rule.Name, rule.Severity.String()}] = 0
		}
	}
	for _, f := range a.Findings {
		counts[[2]string{f.Rule, f.Severity.String()}]++
	}
	m.gauge("findings", "The number of findings, without those that are ignored.")
	for _, key := range slices.SortedFunc(maps.Keys(counts), func(a, b [2]string) int { return slices.Compare(a[:], b[:]) }) {
		m.sample(strconv.Itoa(counts[key]), "rule", key[0], "severity", key[1])
	}
	if !a.Date.IsZero() {
		m.gauge("input_timestamp_seconds", "When the snapshot was taken.")
		m.sample(strconv.FormatInt(a.Date.Unix(), 10))
	}
	_, err := io.WriteString(w, m.String())
	return err
}

func marginValue(size *int) string {
	if size == nil {
		return "+Inf"
	}
	return strconv.Itoa(*size)
}

func (m *metrics) margins(state string, s *audit.Standing, h *audit.History, pick func(*audit.History) analyze.Result) {
	add := func(r analyze.Result, kind, by, of string) {
		m.sample(marginValue(render.ResultSize(r)), "kind", kind, "by", by, "of", of, "state", state)
	}
	for i, margins := range [][]audit.Margin{s.Margins, s.Own} {
		for _, margin := range margins {
			of := []string{"network", "self"}[i]
			add(margin.Blocking.Result, "blocking", margin.By.By(), of)
			add(margin.Splitting.Result, "splitting", margin.By.By(), of)
			add(margin.SplittingCore.Result, "splitting_core", margin.By.By(), of)
		}
	}
	if h != nil {
		add(pick(h), "history", "archive", "network")
	}
}
