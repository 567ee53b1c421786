package cli

import (
	"encoding/csv"
	"errors"
	"runtime"
	"slices"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/render"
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
	queue := make(chan chan answer, runtime.GOMAXPROCS(0))
	go func() {
		defer close(queue)
		for _, file := range args {
			result := make(chan answer, 1)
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
		if err := errors.Join(write(a.json), flush(cmd)); err != nil {
			return err
		}
		if slices.Index(gravity, a.exit) > slices.Index(gravity, worst) {
			worst = a.exit
		}
	}
	if worst != 0 {
		return worst
	}
	return nil
}

// askFile turns an error into an answer, so that one bad file loses no other.
func (f *questionFlags) askFile(cmd *cobra.Command, file string, ask asker) answer {
	name := render.Object{render.Field("file", file)}
	a, err := func() (answer, error) {
		ctx, cancel, err := f.engine.deadline(cmd.Context())
		if err != nil {
			return answer{}, err
		}
		defer cancel()
		if err := cmd.Context().Err(); err != nil {
			return answer{}, err
		}
		q, err := f.load(cmd, []string{file})
		if err != nil {
			return answer{}, err
		}
		a, err := ask(ctx, q)
		a.json = slices.Concat(name, q.object(a))
		return a, err
	}()
	switch {
	case stopped(err):
		return answer{json: append(name, render.Field("error", stoppedMessage)), exit: exitUndecided}
	case err != nil:
		cmd.PrintErrln("quorate:", render.Lines(err.Error()))
		return answer{json: append(name, render.Field("error", render.Lines(err.Error()))), exit: exitUsage}
	}
	return a
}
