package cli

import (
	"encoding/csv"
	"errors"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/internal/keytext"
	"github.com/quorate/quorate/quorum"
)

func (f *questionFlags) registerEach(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.each, "each", false, "analyse each FILE by itself, in parallel, and print one JSON line for each")
	cmd.Flags().BoolVar(&f.csv, "csv", false, "with --each, print CSV rows")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
}

// runEach is run, or with --each a run for every file. The columns are the JSON
// keys that go into CSV.
func (f *questionFlags) runEach(cmd *cobra.Command, args []string, ask asker, columns ...string) error {
	if !f.each {
		return f.run(cmd, args, ask)
	}
	if len(args) == 0 || f.files.example != "" {
		return errors.New("--each needs one or more files, and no --example")
	}
	if _, err := f.engine.options(); err != nil {
		return err
	}
	// The queue keeps the files' order, and its length limits the work under way.
	queue := make(chan chan fileAnswer, runtime.GOMAXPROCS(0))
	go func() {
		defer close(queue)
		for _, file := range args {
			result := make(chan fileAnswer, 1)
			queue <- result
			go func() { result <- f.askFile(cmd, file, ask) }()
		}
	}()

	columns = slices.Concat([]string{"file"}, columns, []string{"error"})
	table := csv.NewWriter(cmd.OutOrStdout())
	write := func(o render.Object) error { return render.JSON(cmd.OutOrStdout(), o) }
	if f.csv {
		write = func(o render.Object) error { return table.WriteAll([][]string{o.Row(columns)}) }
		if err := table.Write(columns); err != nil {
			return err
		}
	}
	gravity := []exitCode{0, exitUndecided, exitNoQuorum, exitFinding, exitUsage}
	var worst exitCode
	for result := range queue {
		a := <-result
		cmd.PrintErr(a.remarks)
		if err := errors.Join(write(a.json), flush(cmd)); err != nil {
			return err
		}
		if slices.Index(gravity, a.exit) > slices.Index(gravity, worst) {
			worst = a.exit
		}
	}
	return worst.after(nil)
}

// A fileAnswer keeps what was said on standard error, so that it comes in order.
type fileAnswer struct {
	answer
	remarks string
}

// askFile turns an error into an answer, so that one bad file loses no other.
func (f *questionFlags) askFile(cmd *cobra.Command, file string, ask asker) fileAnswer {
	var warnings, remarks strings.Builder
	own := *cmd
	own.SetErr(&warnings)
	defer applyTimeout(&own)()
	name := keytext.Hide(keytext.URL(file))
	a, err := answer{}, cmd.Context().Err()
	if err == nil {
		a, err = f.askAlone(&own, file, ask)
	}
	for line := range strings.Lines(warnings.String()) {
		if !strings.HasPrefix(line, warningPrefix+render.Text(inputName(file))) {
			line = warningPrefix + render.Text(name) + ": " + strings.TrimPrefix(line, warningPrefix)
		}
		remarks.WriteString(line)
	}
	switch {
	case stopped(err):
		a = answer{json: render.Object{render.Field("error", render.Lines(stopText(err)))}, exit: exitUndecided}
	case err != nil:
		message := render.Lines(err.Error())
		a = answer{json: render.Object{render.Field("error", message)}, exit: exitUsage}
		if !strings.HasPrefix(message, render.Text(inputName(file))) {
			message = render.Text(name) + ": " + message
		}
		remarks.WriteString("quorate: " + message + "\n")
	}
	a.json = slices.Concat(render.Object{render.Field("file", name)}, a.json)
	return fileAnswer{a, remarks.String()}
}

func (f *questionFlags) askAlone(cmd *cobra.Command, file string, ask asker) (answer, error) {
	q, err := f.load(cmd, []string{file})
	if err != nil {
		return answer{}, err
	}
	if f.csv && q.Unknown != quorum.Offline && f.files.unknown == "" {
		warn(cmd, "its peers' quorum sets are assumed (--unknown "+q.Unknown.String()+")")
	}
	a, err := ask(cmd.Context(), q)
	a.json = q.object(a)
	return a, err
}
