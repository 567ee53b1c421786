// Package cli is the command line: one file per command, and the flags that
// commands share.
package cli

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/internal/keytext"
)

// An exitCode ends a command that has already printed its result. Any other
// error is printed and ends it with exitUsage.
type exitCode int

const (
	exitFinding   exitCode = 1
	exitUsage     exitCode = 2
	exitUndecided exitCode = 3
	exitNoQuorum  exitCode = 4
)

func (c exitCode) Error() string { return fmt.Sprintf("exit status %d", int(c)) }

// after ends a command with c, unless printing its result failed.
func (c exitCode) after(printing error) error {
	if printing != nil || c == 0 {
		return printing
	}
	return c
}

// Main runs the command that the process was given and returns its exit code.
func Main() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A signal asks for the bounds reached. A command that cannot answer, such as
	// one whose output is blocked, ends all the same.
	release := context.AfterFunc(ctx, func() {
		time.Sleep(900 * time.Millisecond)
		fmt.Fprintln(os.Stderr, "quorate:", stoppedMessage)
		os.Exit(int(exitUndecided))
	})
	defer release()

	out := bufio.NewWriterSize(os.Stdout, 32<<10)
	root := NewRoot()
	root.SetOut(out)
	err := refuseSeeds(os.Args[1:])
	if err == nil {
		err = root.ExecuteContext(ctx)
	}
	if flushErr := out.Flush(); flushErr != nil {
		err = flushErr
	}
	var code exitCode
	switch {
	case err == nil, errors.Is(err, syscall.EPIPE):
		return 0
	case errors.As(err, &code):
		return int(code)
	case stopped(err):
		fmt.Fprintln(os.Stderr, "quorate:", render.Lines(stopText(err)))
		return int(exitUndecided)
	}
	fmt.Fprintln(os.Stderr, "quorate:", render.Lines(withoutCredentials(err.Error(), os.Args[1:])))
	return int(exitUsage)
}

// NewRoot returns the command tree.
func NewRoot() *cobra.Command {
	root := &cobra.Command{
		Use:   "quorate",
		Short: "Audit quorum configurations of the Stellar Consensus Protocol",
		Long: `Quorate tells whether a quorum configuration can fork or halt, how many
failures that takes, and who leads each slot.

Exit codes: 0 holds or answered, 1 a finding, 2 bad usage or input,
3 undecided, 4 no quorum exists.`,
		Example: `  quorate audit --example tier1
  quorate audit nodes.json stellar-core.cfg --self "My Validator"
  quorate blocking nodes.json --by org --json | jq .size`,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(newVersion())
	root.SetFlagErrorFunc(flagError)
	group := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title + ":"})
		for _, cmd := range commands {
			cmd.GroupID, cmd.RunE = title, prepared(cmd.RunE)
			root.AddCommand(cmd)
		}
	}
	group("Review a configuration", newAudit(), newDiff(), newLint(), newShow(), newGraph())
	group("Ask one question", newCheck(), newQuorums(), newBlocking(), newSplitting(), newIs(), newTopTier(), newCritical(), newHistory(), newVerify())
	group("Run the protocol", newLeaders(), newReplay(), newExplore())
	group("Convert and generate", newConvert(), newGenerate())
	checkBuiltIns(root)
	addVersionFlag(root)
	return root
}

// checkBuiltIns makes a mistyped command, help topic or shell an error with a
// suggestion. Cobra answers the last two with the usage and exit code 0.
func checkBuiltIns(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, cmd := range append(slices.Clone(root.Commands()), root) {
		if cmd.Name() == "completion" {
			cmd.Example = "  source <(quorate completion bash)"
		}
		if cmd.Name() == "help" {
			cmd.Args = func(_ *cobra.Command, args []string) error {
				topic, rest, _ := root.Find(args)
				if !topic.HasSubCommands() {
					return nil
				}
				return knownCommand(topic, rest)
			}
		} else if cmd.HasSubCommands() {
			cmd.Args, cmd.RunE = knownCommand, func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
		}
	}
}

// prepared puts what all commands share before a command's own work.
func prepared(run func(*cobra.Command, []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		if err := checkFlagValues(cmd); err != nil {
			return err
		}
		forgiveClosedPipe(cmd)
		if each, _ := cmd.Flags().GetBool("each"); !each { // there each file has its own time
			defer applyTimeout(cmd)()
		}
		return run(cmd, args)
	}
}

// forgiveClosedPipe lets a listing end with success when its reader has seen
// enough. A command with a verdict keeps the signal, so that a cut-off finding
// can never pass as exit 0.
func forgiveClosedPipe(cmd *cobra.Command) {
	if cmd.Flags().Changed("all") || slices.Contains([]string{"leaders", "generate", "convert", "graph", "show"}, cmd.Name()) {
		signal.Ignore(syscall.SIGPIPE)
	}
}

// flush sends what a streaming command has written so far.
func flush(cmd *cobra.Command) error {
	if w, ok := cmd.OutOrStdout().(*bufio.Writer); ok {
		return w.Flush()
	}
	return nil
}

const warningPrefix = "quorate: warning: "

// warn writes remarks that are no part of the result.
func warn(cmd *cobra.Command, messages ...string) {
	for _, message := range messages {
		cmd.PrintErrln(warningPrefix + render.Text(keytext.HideURLs(keytext.Hide(message))))
	}
}
