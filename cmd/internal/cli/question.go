package cli

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
)

// QuestionFlags are shared by the commands that put one question to a network.
type QuestionFlags struct {
	Files    InputFlags
	failures FailureFlags
	engine   EngineFlags
	focus    FocusFlags
	node     string
	Direct   bool
	JSON     bool
	EachFlags
}

// A Question is a loaded network with the flags resolved against it.
type Question struct {
	*Input
	Cmd     *cobra.Command
	Opts    analyze.Options
	Subject render.Subject
}

// An Answer is a result in both forms, and the exit code that it calls for.
type Answer struct {
	JSON render.Object
	Text func(*render.Printer)
	Exit ExitCode
}

// An asker answers a question within the context's time.
type asker func(context.Context, *Question) (Answer, error)

// Register adds the flags. nodeUsage says what --node means to this command.
func (f *QuestionFlags) Register(cmd *cobra.Command, nodeUsage string) {
	f.Files.Register(cmd)
	f.failures.Register(cmd)
	f.engine.Register(cmd)
	flags := cmd.Flags()
	f.focus.Register(cmd)
	flags.StringVar(&f.node, "node", "", nodeUsage)
	flags.BoolVar(&f.JSON, "json", false, "print JSON")
}

// Run loads the input, asks, and prints the answer.
func (f *QuestionFlags) Run(cmd *cobra.Command, args []string, ask asker) error {
	if err := f.CheckEach(args, f.Files.Example); err != nil {
		return err
	}
	q, err := f.Load(cmd, args)
	if err != nil {
		return err
	}
	bar := StartProgress(cmd)
	q.Opts.Progress = bar.Bounds
	a, err := ask(cmd.Context(), q)
	if bar.Stop(); err != nil {
		return err
	}
	if f.JSON && a.JSON != nil {
		err = render.JSON(cmd.OutOrStdout(), q.Object(a))
	} else if !f.JSON && a.Text != nil {
		p := render.NewPrinter(cmd.OutOrStdout(), q.Network)
		a.Text(p)
		p.Assumptions(q.Subject.Assumptions)
	}
	return a.Exit.After(err)
}

// Object completes an answer's JSON with what it rests on.
func (q *Question) Object(a Answer) render.Object {
	if q.Opts.Node != "" {
		a.JSON = append(a.JSON, render.Field("node", q.Opts.Node))
	}
	return append(a.JSON, render.Field("assumptions", q.Subject.JSON(q.Network)))
}

// Load reads the input and resolves the flags against it.
func (f *QuestionFlags) Load(cmd *cobra.Command, args []string) (*Question, error) {
	q := &Question{Cmd: cmd, Subject: render.Subject{Node: -1, Direct: f.Direct}}
	var err error
	if q.Opts, err = f.engine.Options(); err != nil {
		return nil, err
	}
	files := f.Files
	files.Fields = append(f.focus.Fields(), files.Fields...)
	if q.Input, err = files.Load(cmd, args); err != nil {
		return nil, err
	}
	if q.Subject.Assumptions, err = f.failures.Resolve(q.Input); err != nil {
		return nil, err
	}
	q.Subject.CoreOnly = f.focus.CoreOnly()
	if cmd.Flags().Changed("by") {
		if q.Subject.Groups, err = f.focus.Groups(cmd, q.Network); err != nil {
			return nil, err
		}
		q.Subject.Counted = append(q.Subject.Counted, q.Subject.Groups)
	}
	if name := f.node; name != "" || f.Direct && !q.Self.Empty() {
		if q.Subject.Node, err = q.NodeOf(cmp.Or(name, "self")); err != nil {
			return nil, err
		}
		q.Opts.Node = q.Network.Node(q.Subject.Node).ID
	} else if f.Direct {
		return nil, errors.New("--direct needs --node, or a node's own config")
	}
	s := q.Subject
	q.Opts.Down, q.Opts.Faulty, q.Opts.CoreOnly, q.Opts.Groups, q.Opts.Direct = s.Down, s.Faulty, s.CoreOnly, s.Groups, s.Direct
	if s.CoreOnly && s.Node >= 0 && !s.Direct && needsFringe(q.Network, s.Node) {
		Warn(cmd, q.Network.Label(s.Node)+" needs nodes outside the core, so under --scope core it is in no quorum; leave that flag out for its own margins")
	}
	return q, nil
}

// needsFringe reports whether a node is in a quorum, but in none with the core alone.
func needsFringe(net *quorum.Network, v int) bool {
	self := quorum.NewNodeSet(v)
	seen := net.SeenBy(self)
	return seen.GreatestQuorum(seen.All()).Has(v) && !seen.GreatestQuorum(net.Core().Union(self)).Has(v)
}

// UndecidedUnless is the exit code of an answer that may have been cut short.
func UndecidedUnless(decided bool) ExitCode {
	if decided {
		return 0
	}
	return ExitUndecided
}
