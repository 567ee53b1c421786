package audit

import (
	"errors"
	"io"
	"slices"
	"sync"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/page"
	"github.com/quorate/quorate/cmd/internal/render"
)

// each audits every file by itself, and with --html charts them.
func (f *auditFlags) each(cmd *cobra.Command, files []string) error {
	var mu sync.Mutex
	points, lines := map[string]page.Point{}, *cmd
	if f.html == "-" {
		lines.SetOut(io.Discard)
	}
	err := f.ForEach(&lines, files, columns(cmd), func(cmd *cobra.Command, file string) (cli.Answer, error) {
		in, err := f.Files.Load(cmd, []string{file})
		if err != nil {
			return cli.Answer{}, err
		}
		a, code, err := f.audit(cmd, in)
		if err != nil {
			return cli.Answer{}, err
		}
		if f.html != "" {
			mu.Lock()
			points[file] = page.NewPoint(file, in.Network, a)
			mu.Unlock()
		}
		if f.WarnAssumed(cmd, &f.Files, in); f.CSV {
			return cli.Answer{JSON: row(a), Exit: code}, nil
		}
		return cli.Answer{JSON: auditJSON(in.Network, a), Exit: code}, nil
	})
	code, isCode := errors.AsType[cli.ExitCode](err)
	if f.html == "" || err != nil && !isCode {
		return err
	}
	series := make([]page.Point, len(files))
	for i, file := range files {
		var done bool
		if series[i], done = points[file]; !done {
			series[i] = page.FailedPoint(file)
		}
	}
	chart := func(w io.Writer) error { return page.WriteSeries(w, series, origin(cmd)) }
	if f.html == "-" {
		return code.After(chart(cmd.OutOrStdout()))
	}
	return code.After(cli.Outputs(cmd).Write(f.pageFile(chart)))
}

// columns depend on the flags alone, since the heading comes before any file is read.
func columns(cmd *cobra.Command) []string {
	columns := []string{"date", "outcome", "verdict", "top_tier"}
	suffixes := []string{"", "_org", "_country", "_isp"}
	if cmd.Flags().Changed("node") {
		suffixes = append(suffixes, "_own")
	}
	for _, suffix := range suffixes {
		columns = append(columns, "blocking"+suffix, "splitting"+suffix, "splitting_core"+suffix)
	}
	return append(columns, "blocking_now", "history", "history_now", "errors", "warnings", "complete")
}

func row(a *render.Audit) render.Object {
	count := func(s audit.Severity) int {
		return len(slices.DeleteFunc(slices.Clone(a.Findings), func(f audit.Finding) bool { return f.Severity != s }))
	}
	now := a.Margins
	if a.Outage != nil {
		now = a.Outage.Margins
	}
	o := render.Object{
		render.Field("date", render.DateJSON(a.Date)), render.Field("outcome", a.Outcome), render.Field("verdict", a.Verdict),
		render.Field("top_tier", a.TopTier.Len()), render.Field("blocking_now", render.MarginSize(now[0].Blocking)),
		render.Field("errors", count(audit.Error)), render.Field("warnings", count(audit.Warning)), render.Field("complete", a.Settled()),
	}
	add := func(suffix string, m audit.Margin) {
		o = append(o, render.Field("blocking"+suffix, render.MarginSize(m.Blocking)), render.Field("splitting"+suffix, render.MarginSize(m.Splitting)),
			render.Field("splitting_core"+suffix, render.MarginSize(m.SplittingCore)))
	}
	add("", a.Margins[0])
	for _, m := range a.Margins[1:] {
		add("_"+m.By.By(), m)
	}
	if a.Own != nil {
		add("_own", a.Own[0])
	}
	if a.History != nil {
		o = append(o, render.Field("history", render.ResultSize(a.History.Best)), render.Field("history_now", render.ResultSize(a.History.Now)))
	}
	return o
}
