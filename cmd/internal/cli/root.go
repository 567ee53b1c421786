// Package cli is the command line: the root, and the flags, inputs, output files
// and exit codes that commands share. The commands are in package command.
package cli

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/spf13/cobra"
)

// An ExitCode ends a command that has already printed its result. Any other
// error is printed and ends it with exitUsage.
type ExitCode int

// The exit codes besides 0.
const (
	ExitFinding   ExitCode = 1
	exitUsage     ExitCode = 2
	ExitUndecided ExitCode = 3
	ExitNoQuorum  ExitCode = 4
)

func (c ExitCode) Error() string { return fmt.Sprintf("exit status %d", int(c)) }

// After ends a command with c, unless printing its result failed.
func (c ExitCode) After(printing error) error {
	if printing != nil || c == 0 {
		return printing
	}
	return c
}

// Main runs the command that the process was given and returns its exit code.
func Main(root *cobra.Command, p Process) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// A signal asks for the bounds reached. A command that cannot answer, such as
	// one whose output is blocked, ends all the same.
	release := context.AfterFunc(ctx, func() {
		time.Sleep(900 * time.Millisecond)
		fmt.Fprintln(p.Stderr, "quorate:", stoppedMessage)
		os.Exit(int(ExitUndecided))
	})
	defer release()

	out := bufio.NewWriterSize(p.Stdout, 32<<10)
	root.SetContext(p.With(ctx))
	root.SetArgs(p.Args)
	root.SetIn(p.Stdin)
	root.SetOut(onTerminal(out, p.Stdout))
	root.SetErr(onTerminal(p.Stderr, p.Stderr))
	cmd, err := root, refuseSeeds(p.Args)
	if err == nil {
		cmd, err = root.ExecuteC()
	}
	if flushErr := out.Flush(); flushErr != nil {
		err = flushErr
	}
	code, message := exitUsage, ""
	switch {
	case err == nil, errors.Is(err, syscall.EPIPE):
		return 0
	case errors.As(err, &code):
		return int(code)
	case Stopped(err):
		code, message = ExitUndecided, stopText(err)
	default:
		message = withoutCredentials(err.Error(), p.Args)
	}
	complain(root, message)
	if told := cmp.Or(tellTarget(cmd, err, message), out.Flush()); told != nil && told.Error() != err.Error() {
		complain(root, told.Error())
	}
	return int(code)
}

// A Group is commands that the help lists under one title.
type Group struct {
	Title    string
	Commands []*cobra.Command
}

// NewRoot returns the command tree.
func NewRoot(groups ...Group) *cobra.Command {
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
	for _, g := range groups {
		root.AddGroup(&cobra.Group{ID: g.Title, Title: g.Title + ":"})
		for _, cmd := range g.Commands {
			cmd.GroupID, cmd.RunE = g.Title, prepared(cmd.RunE)
			root.AddCommand(cmd)
		}
	}
	wrapHelp(root)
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

const listing = "listing"

// AsListing marks a command whose output has no verdict, so that a reader may stop early.
func AsListing(cmd *cobra.Command) *cobra.Command {
	cmd.Annotations = map[string]string{listing: "yes"}
	return cmd
}

// forgiveClosedPipe lets a listing end with success when its reader has seen
// enough. A command with a verdict keeps the signal, so that a cut-off finding
// can never pass as exit 0.
func forgiveClosedPipe(cmd *cobra.Command) {
	if cmd.Flags().Changed("all") || cmd.Annotations[listing] != "" {
		signal.Ignore(syscall.SIGPIPE)
	}
}
