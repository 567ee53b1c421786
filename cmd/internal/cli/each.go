package cli

import (
	"cmp"
	"context"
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

// EachFlags ask for an answer on each file by itself.
type EachFlags struct{ Each, CSV bool }

// RegisterEach adds --each and --csv.
func (f *EachFlags) RegisterEach(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.Each, "each", false, "analyse each FILE by itself, in parallel, and print one JSON line for each")
	cmd.Flags().BoolVar(&f.CSV, "csv", false, "with --each, print CSV rows")
	cmd.MarkFlagsMutuallyExclusive("json", "csv")
}

// CheckEach refuses flags and arguments that do not go together.
func (f *EachFlags) CheckEach(args []string, example string) error {
	switch {
	case f.CSV && !f.Each:
		return errors.New("--csv goes with --each")
	case f.Each && (len(args) == 0 || example != ""):
		return errors.New("--each needs one or more files, and no --example")
	}
	return nil
}

// RunEach is run, or with --each a run for every file. The columns are the JSON
// keys that go into CSV.
func (f *QuestionFlags) RunEach(cmd *cobra.Command, args []string, ask asker, columns ...string) error {
	if !f.Each {
		return f.Run(cmd, args, ask)
	}
	_, err := f.engine.Options()
	if err = cmp.Or(f.CheckEach(args, f.Files.Example), err); err != nil {
		return err
	}
	return f.ForEach(cmd, args, columns, func(cmd *cobra.Command, file string) (Answer, error) { return f.askAlone(cmd, file, ask) })
}

// A fileAsker answers for one file, with a command whose context has that file's time.
type fileAsker func(cmd *cobra.Command, file string) (Answer, error)

// ForEach prints an answer for every file, and returns the gravest exit code.
func (f *EachFlags) ForEach(cmd *cobra.Command, args, columns []string, ask fileAsker) error {
	// The queue keeps the files' order, and its length limits the work under way.
	queue := make(chan chan fileAnswer, runtime.GOMAXPROCS(0))
	go func() {
		defer close(queue)
		for _, file := range args {
			result := make(chan fileAnswer, 1)
			queue <- result
			go func() { result <- askFile(cmd, file, ask) }()
		}
	}()

	columns = slices.Concat([]string{"file"}, columns, []string{"error"})
	table := csv.NewWriter(cmd.OutOrStdout())
	write := func(o render.Object) error { return render.JSON(cmd.OutOrStdout(), o) }
	if f.CSV {
		write = func(o render.Object) error { return table.WriteAll([][]string{o.Row(columns)}) }
		if err := table.Write(columns); err != nil {
			return err
		}
	}
	gravity := []ExitCode{0, ExitUndecided, ExitNoQuorum, ExitFinding, exitUsage}
	var worst ExitCode
	for result := range queue {
		a := <-result
		Warn(cmd, a.warnings...)
		if a.failure != "" {
			complain(cmd, a.failure)
		}
		if err := errors.Join(write(a.JSON), Flush(cmd)); err != nil {
			return err
		}
		if slices.Index(gravity, a.Exit) > slices.Index(gravity, worst) {
			worst = a.Exit
		}
	}
	return worst.After(nil)
}

// A fileAnswer keeps what is to be said on standard error, so that it comes in order.
type fileAnswer struct {
	Answer
	warnings []string
	failure  string
}

// askFile turns an error into an answer, so that one bad file loses no other.
func askFile(cmd *cobra.Command, file string, ask fileAsker) (a fileAnswer) {
	own := *cmd
	own.SetContext(context.WithValue(cmd.Context(), warningsKey{}, &a.warnings))
	defer applyTimeout(&own)()
	err := cmd.Context().Err()
	if err == nil {
		a.Answer, err = ask(&own, file)
	}
	name := keytext.Hide(keytext.URL(file))
	// Among many files every remark needs its file's name, and a reader's have it already.
	named := func(message string) string {
		if strings.HasPrefix(message, inputName(file)) {
			return message
		}
		return text.Safe(name) + ": " + message
	}
	for i, warning := range a.warnings {
		a.warnings[i] = named(warning)
	}
	switch {
	case Stopped(err):
		a.Answer = Answer{JSON: render.Object{render.Field("error", text.Lines(stopText(err)))}, Exit: ExitUndecided}
	case err != nil:
		a.Answer = Answer{JSON: render.Object{render.Field("error", text.Lines(err.Error()))}, Exit: exitUsage}
		a.failure = named(err.Error())
	}
	a.JSON = slices.Concat(render.Object{render.Field("file", name)}, a.JSON)
	return a
}

func (f *QuestionFlags) askAlone(cmd *cobra.Command, file string, ask asker) (Answer, error) {
	q, err := f.Load(cmd, []string{file})
	if err != nil {
		return Answer{}, err
	}
	f.WarnAssumed(cmd, &f.Files, q.Input)
	a, err := ask(cmd.Context(), q)
	a.JSON = q.Object(a)
	return a, err
}

// WarnAssumed says what a CSV row has no place for, unless --unknown asked for it.
func (f *EachFlags) WarnAssumed(cmd *cobra.Command, files *InputFlags, in *Input) {
	if f.CSV && in.Unknown != quorum.Offline && files.Unknown == "" {
		Warn(cmd, "its peers' quorum sets are assumed (--unknown "+in.Unknown.String()+")")
	}
}
