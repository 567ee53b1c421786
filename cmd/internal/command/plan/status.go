package plan

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/plan"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// A progress is a stored plan, held against a snapshot.
type progress struct {
	render.Review
	*plan.Status
	date time.Time
}

func (f *planFlags) runStatus(cmd *cobra.Command, args []string) error {
	if f.folder != "" {
		return errors.New("--status reads a plan and writes none, so it takes no -o")
	}
	record, err := readRecord(f.status)
	if err != nil {
		return err
	}
	if err := f.Prepare(cmd); err != nil {
		return err
	}
	in, err := f.Files.Load(cmd, args)
	if err != nil {
		return err
	}
	opts, review, err := f.Resolve(cmd, in)
	if err != nil {
		return err
	}
	bar := cli.StartProgress(cmd)
	status, err := record.Status(cmd.Context(), in.Situation, opts)
	if bar.Stop(); err != nil {
		return err
	}
	s := &progress{review, status, in.Date}
	if f.JSON {
		err = render.JSON(cmd.OutOrStdout(), s.json(in.Network))
	} else {
		s.text(render.NewPrinter(cmd.OutOrStdout(), s.Network), in.Network)
	}
	return cli.OutcomeCode(status.Outcome()).After(err)
}

// readRecord takes the folder of a plan, or the record in it.
func readRecord(path string) (*plan.Record, error) {
	if info, err := os.Stat(path); err != nil || info.IsDir() {
		path = filepath.Join(path, recordName)
	}
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("--status: there is no %s; 'quorate plan OLD NEW -o DIR' writes it", path)
	} else if err != nil {
		return nil, fmt.Errorf("--status: %w", err)
	}
	defer file.Close()
	return plan.ReadRecord(path, file)
}

// The assumptions have the node numbers of the snapshot, and the rest those of the status.
func (s *progress) json(snapshot *quorum.Network) render.Object {
	net := s.Network
	var next *int
	if s.Finished < s.Steps {
		next = new(s.Finished + 1)
	}
	return append(render.Object{
		render.Field("outcome", s.Status.Outcome()), render.Field("finished", s.Finished), render.Field("next", next),
		render.Field("step_count", s.Steps), render.Field("done", net.IDs(s.Done)), render.Field("waiting", net.IDs(s.Waiting)),
		render.Field("ahead", net.IDs(s.Ahead)), render.Field("other", net.IDs(s.Other)),
		render.Field("obstacles", append([]string{}, s.Obstacles...)), render.Field("snapshot_date", render.DateJSON(s.date)),
	}, render.DiligenceJSON(snapshot, s.Review, s.Diligence)...)
}

func (s *progress) text(p *render.Printer, snapshot *quorum.Network) {
	next, when := min(s.Finished+1, s.Steps), ""
	if !s.date.IsZero() {
		when = " on " + s.date.UTC().Format(time.DateOnly)
	}
	p.Line("%s\n", text.Bold(fmt.Sprintf("Finished by every node%[3]s: %[1]d of %[2]s.", s.Finished, prose.Count(s.Steps, "step"), when)))
	s.organizations(p, next)
	titles, stages := []string{"now"}, []*audit.Standing{&s.Rest[0].Before}
	for i, d := range s.Rest[:s.Steps-s.Finished] {
		titles, stages = append(titles, fmt.Sprint("step ", next+i)), append(stages, &d.Rollout.Standing)
	}
	p.Line("")
	p.Figures(p.StageTable(-1, titles, stages))
	p.Line("")
	p.Diligence(s.Diligence)
	render.NewPrinter(p.Destination(), snapshot).Assumptions(s.Assumptions)
	p.Line("")
	for _, obstacle := range s.Obstacles {
		p.Line("%s %s.", text.Bad("error:"), text.Safe(obstacle))
	}
	p.Line("%s", s.verdict(next))
}

func (s *progress) verdict(next int) string {
	switch outcome := s.Status.Outcome(); {
	case outcome == audit.Undecided:
		return render.Badge(outcome) + " the rest of the plan was not checked to its end."
	case outcome == audit.Fail && s.Finished == s.Steps:
		return text.Bad("NO-GO:") + " the steps are finished, but the network is not as the plan has it."
	case outcome == audit.Fail:
		return text.Bad("NO-GO:") + fmt.Sprintf(" do not go on with step %d.", next)
	case s.Finished == s.Steps:
		return text.Good("DONE:") + " the plan is finished."
	case next < s.Steps:
		return text.Good("GO:") + fmt.Sprintf(" step %d is safe to go on with. Nobody may start step %d until it is finished.", next, next+1)
	}
	return text.Good("GO:") + fmt.Sprintf(" step %d is safe to go on with, and is the last.", next)
}

// organizations says of each organisation where its nodes stand. It names nodes only where they differ.
func (s *progress) organizations(p *render.Printer, next int) {
	groups := []struct {
		nodes quorum.NodeSet
		state string
	}{
		{s.Done, fmt.Sprint("finished step ", next)}, {s.Waiting, fmt.Sprint("waiting to take step ", next)},
		{s.Ahead, "ahead"}, {s.Other, "on another set"},
	}
	all := s.Done.Union(s.Waiting).Union(s.Ahead).Union(s.Other)
	var rows [][]string
	for _, i := range p.Orgs().Touched(all) {
		members := quorum.NewNodeSet(p.Orgs().Group(i).Nodes...).Intersect(all)
		var parts []string
		for _, g := range groups {
			if some := g.nodes.Intersect(members); some.Equal(members) {
				parts = append(parts, g.state)
			} else if !some.Empty() {
				parts = append(parts, g.state+": "+p.Names(some, s.Most(5)))
			}
		}
		if down := members.Intersect(render.ReportedDown(s.Network)); !down.Empty() {
			parts = append(parts, "not validating: "+p.Names(down, s.Most(5)))
		}
		rows = append(rows, []string{text.Safe(p.Orgs().Group(i).Name), strings.Join(parts, "; ")})
	}
	slices.SortFunc(rows, func(a, b []string) int { return strings.Compare(strings.ToLower(a[0]), strings.ToLower(b[0])) })
	text.Align("ll", rows)
	for _, row := range rows {
		p.Line("  %s  %s", row[0], strings.TrimRight(row[1], " "))
	}
}
