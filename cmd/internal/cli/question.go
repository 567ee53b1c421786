package cli

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
)

// questionFlags are shared by the commands that put one question to a network.
type questionFlags struct {
	files    inputFlags
	failures failureFlags
	engine   engineFlags
	focus    focusFlags
	node     string
	direct   bool
	json     bool
	each     bool
	csv      bool
}

// A question is a loaded network with the flags resolved against it.
type question struct {
	*input
	cmd     *cobra.Command
	opts    analyze.Options
	subject render.Subject
}

// An answer is a result in both forms, and the exit code that it calls for.
type answer struct {
	json render.Object
	text func(*render.Printer)
	exit exitCode
}

// An asker answers a question within the context's time.
type asker func(context.Context, *question) (answer, error)

// register adds the flags. nodeUsage says what --node means to this command.
func (f *questionFlags) register(cmd *cobra.Command, nodeUsage string) {
	f.files.register(cmd)
	f.failures.register(cmd)
	f.engine.register(cmd)
	flags := cmd.Flags()
	f.focus.register(cmd)
	flags.StringVar(&f.node, "node", "", nodeUsage)
	flags.BoolVar(&f.json, "json", false, "print JSON")
}

// run loads the input, asks, and prints the answer.
func (f *questionFlags) run(cmd *cobra.Command, args []string, ask asker) error {
	if f.csv {
		return errors.New("--csv goes with --each")
	}
	q, err := f.load(cmd, args)
	if err != nil {
		return err
	}
	bar := startProgress(cmd)
	q.opts.Progress = bar.bounds
	a, err := ask(cmd.Context(), q)
	if bar.stop(); err != nil {
		return err
	}
	if f.json && a.json != nil {
		err = render.JSON(cmd.OutOrStdout(), q.object(a))
	} else if !f.json && a.text != nil {
		p := render.NewPrinter(cmd.OutOrStdout(), q.Network)
		a.text(p)
		p.Assumptions(q.subject.Assumptions)
	}
	return a.exit.after(err)
}

// object completes an answer's JSON with what it rests on.
func (q *question) object(a answer) render.Object {
	if q.opts.Node != "" {
		a.json = append(a.json, render.Field("node", q.opts.Node))
	}
	return append(a.json, render.Field("assumptions", q.subject.JSON(q.Network)))
}

func (f *questionFlags) load(cmd *cobra.Command, args []string) (*question, error) {
	q := &question{cmd: cmd, subject: render.Subject{Node: -1, Direct: f.direct}}
	var err error
	if q.opts, err = f.engine.options(); err != nil {
		return nil, err
	}
	files := f.files
	files.fields = append(f.focus.fields(), files.fields...)
	if q.input, err = files.load(cmd, args); err != nil {
		return nil, err
	}
	if q.subject.Assumptions, err = f.failures.resolve(q.input); err != nil {
		return nil, err
	}
	q.subject.CoreOnly = f.focus.coreOnly()
	if cmd.Flags().Changed("by") {
		if q.subject.Groups, err = f.focus.groups(cmd, q.Network); err != nil {
			return nil, err
		}
		q.subject.Counted = append(q.subject.Counted, q.subject.Groups)
	}
	if name := f.node; name != "" || f.direct && !q.Self.Empty() {
		if q.subject.Node, err = q.node(cmp.Or(name, "self")); err != nil {
			return nil, err
		}
		q.opts.Node = q.Network.Node(q.subject.Node).ID
	} else if f.direct {
		return nil, errors.New("--direct needs --node, or a node's own config")
	}
	s := q.subject
	q.opts.Down, q.opts.Faulty, q.opts.CoreOnly, q.opts.Groups, q.opts.Direct = s.Down, s.Faulty, s.CoreOnly, s.Groups, s.Direct
	return q, nil
}
