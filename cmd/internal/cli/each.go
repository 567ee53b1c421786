package cli

import (
	"encoding/csv"
	"errors"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/quorum"
)

// RegisterEach adds --each and --csv.
func (f *QuestionFlags) RegisterEach(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.each, "each", false, "analyse each FILE by itself, in parallel, and print one JSON line for each")
	cmd.Flags().BoolVar(&f.csv, "csv", false, "with --each, print CSV rows")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
}

// RunEach is run, or with --each a run for every file. The columns are the JSON
// keys that go into CSV.
func (f *QuestionFlags) RunEach(cmd *cobra.Command, args []string, ask asker, columns ...string) error {
	if !f.each {
		return f.Run(cmd, args, ask)
	}
	if len(args) == 0 || f.Files.Example != "" {
		return errors.New("--each needs one or more files, and no --example")
	}
	if _, err := f.engine.Options(); err != nil {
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
	gravity := []ExitCode{0, ExitUndecided, ExitNoQuorum, ExitFinding, exitUsage}
	var worst ExitCode
	for result := range queue {
		a := <-result
		cmd.PrintErr(a.remarks)
		if err := errors.Join(write(a.JSON), Flush(cmd)); err != nil {
			return err
		}
		if slices.Index(gravity, a.Exit) > slices.Index(gravity, worst) {
			worst = a.Exit
		}
	}
	return worst.After(nil)
}

// A fileAnswer keeps what was said on standard error, so that it comes in order.
type fileAnswer struct {
	Answer
	remarks string
}

// askFile turns an error into an answer, so that one bad file loses no other.
func (f *QuestionFlags) askFile(cmd *cobra.Command, file string, ask asker) fileAnswer {
	var warnings, remarks strings.Builder
	own := *cmd
	own.SetErr(&warnings)
	defer applyTimeout(&own)()
	name := keytext.Hide(keytext.URL(file))
	a, err := Answer{}, cmd.Context().Err()
	if err == nil {
		a, err = f.askAlone(&own, file, ask)
	}
	for line := range strings.Lines(warnings.String()) {
		if !strings.HasPrefix(line, warningPrefix+text.Safe(inputName(file))) {
			line = warningPrefix + text.Safe(name) + ": " + strings.TrimPrefix(line, warningPrefix)
		}
		remarks.WriteString(line)
	}
	switch {
	case Stopped(err):
		a = Answer{JSON: render.Object{render.Field("error", text.Lines(stopText(err)))}, Exit: ExitUndecided}
	case err != nil:
		message := text.Lines(err.Error())
		a = Answer{JSON: render.Object{render.Field("error", message)}, Exit: exitUsage}
		if !strings.HasPrefix(message, text.Safe(inputName(file))) {
			message = text.Safe(name) + ": " + message
		}
		remarks.WriteString("quorate: " + message + "\n")
	}
	a.JSON = slices.Concat(render.Object{render.Field("file", name)}, a.JSON)
	return fileAnswer{a, remarks.String()}
}

func (f *QuestionFlags) askAlone(cmd *cobra.Command, file string, ask asker) (Answer, error) {
	q, err := f.Load(cmd, []string{file})
	if err != nil {
		return Answer{}, err
	}
	if f.csv && q.Unknown != quorum.Offline && f.Files.Unknown == "" {
		Warn(cmd, "its peers' quorum sets are assumed (--unknown "+q.Unknown.String()+")")
	}
	a, err := ask(cmd.Context(), q)
	a.JSON = q.Object(a)
	return a, err
}
