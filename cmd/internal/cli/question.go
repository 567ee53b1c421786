package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/sat"
)

// questionFlags are shared by the commands that put one question to a network.
type questionFlags struct {
	files    inputFlags
	failures failureFlags
	engine   engineFlags
	by       string
	scope    string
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
	flags.StringVar(&f.by, "by", "node", "count groups that fail as one: node, org, country, isp or a `FIELD` of the input")
	flags.StringVar(&f.scope, "scope", "all", "`WHO` can be an honest member of a quorum: all or core")
	flags.StringVar(&f.node, "node", "", nodeUsage)
	flags.BoolVar(&f.json, "json", false, "print JSON")
	complete(cmd, "by", "node", "org", "country", "isp", "domain")
	complete(cmd, "scope", "all", "core")
}

// run loads the input, asks, and prints the answer.
func (f *questionFlags) run(cmd *cobra.Command, args []string, ask asker) error {
	if f.csv {
		return errors.New("--csv goes with --each")
	}
	ctx, cancel, err := f.engine.deadline(cmd.Context())
	if err != nil {
		return err
	}
	defer cancel()
	q, err := f.load(cmd, args)
	if err != nil {
		return err
	}
	bar := startProgress(cmd)
	q.opts.Progress = bar.bounds
	a, err := ask(ctx, q)
	if bar.stop(); err != nil {
		return err
	}
	if f.json && a.json != nil {
		err = render.JSON(cmd.OutOrStdout(), q.object(a))
	} else if !f.json && a.text != nil {
		p := render.NewPrinter(cmd.OutOrStdout(), q.net)
		a.text(p)
		p.Assumptions(q.subject.Assumptions)
	}
	if err != nil || a.exit == 0 {
		return err
	}
	return a.exit
}

// object completes an answer's JSON with what it rests on.
func (q *question) object(a answer) render.Object {
	if q.opts.Node != "" {
		a.json = append(a.json, render.Field("node", q.opts.Node))
	}
	return append(a.json, render.Field("assumptions", q.subject.JSON(q.net)))
}

func (f *questionFlags) load(cmd *cobra.Command, args []string) (*question, error) {
	q := &question{cmd: cmd, subject: render.Subject{Node: -1, Direct: f.direct}}
	var err error
	if q.opts, err = f.engine.options(); err != nil {
		return nil, err
	}
	files := f.files
	if !slices.Contains([]string{"node", "org", "country", "isp"}, f.by) {
		files.fields = append([]string{f.by}, files.fields...)
	}
	if q.input, err = files.load(cmd, args); err != nil {
		return nil, err
	}
	if q.subject.Assumptions, err = f.failures.resolve(q.input); err != nil {
		return nil, err
	}
	switch strings.ToLower(f.scope) {
	case "all":
	case "core":
		q.subject.CoreOnly = true
	default:
		return nil, fmt.Errorf("--scope %q: choose all or core", f.scope)
	}
	if f.by != "node" || cmd.Flags().Changed("by") {
		if q.subject.Groups, err = q.net.GroupBy(f.by); err != nil {
			return nil, fmt.Errorf("--by: %w", err)
		}
		warnUngrouped(cmd, q.subject.Groups)
	}
	if name := f.node; name != "" || f.direct && !q.self.Empty() {
		if q.subject.Node, err = q.node(cmp.Or(name, "self")); err != nil {
			return nil, err
		}
		q.opts.Node = q.net.Node(q.subject.Node).ID
	} else if f.direct {
		return nil, errors.New("--direct needs --node, or a node's own config")
	}
	s := q.subject
	q.opts.Down, q.opts.Faulty, q.opts.CoreOnly, q.opts.Groups, q.opts.Direct = s.Down, s.Faulty, s.CoreOnly, s.Groups, s.Direct
	return q, nil
}

// warnUngrouped keeps a count of nodes from passing for a count of groups.
func warnUngrouped(cmd *cobra.Command, groups *quorum.Grouping) {
	for i := range groups.Len() {
		if !groups.Group(i).Alone || groups.By() == "node" {
			return
		}
	}
	warn(cmd, "the input gives no node's "+render.Noun(groups)+", so each node is a group of its own")
}

// engineFlags choose how an answer is found, and for how long.
type engineFlags struct {
	name    string
	solver  string
	timeout time.Duration
}

func (f *engineFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.name, "engine", "auto", "find answers with `ENGINE`: auto, search or sat")
	flags.StringVar(&f.solver, "solver", "", "use the DIMACS solver at `PATH`, such as cadical; implies --engine sat")
	flags.DurationVar(&f.timeout, "timeout", 0, "after this long, such as 30s, report the bounds reached")
	complete(cmd, "engine", "auto", "search", "sat")
}

func (f *engineFlags) options() (opts analyze.Options, err error) {
	var ok bool
	opts.Engine, ok = map[string]analyze.Engine{"auto": analyze.Auto, "search": analyze.Search, "sat": analyze.SAT}[strings.ToLower(f.name)]
	switch {
	case !ok:
		return opts, fmt.Errorf("--engine %q: choose auto, search or sat", f.name)
	case f.solver == "":
		return opts, nil
	case opts.Engine == analyze.Search:
		return opts, errors.New("--engine search uses no --solver")
	}
	path, err := exec.LookPath(f.solver)
	if err != nil {
		return opts, fmt.Errorf("--solver %s: %w", f.solver, errors.Unwrap(err))
	}
	opts.Solver = sat.External{Path: path}
	return opts, nil
}

func (f *engineFlags) deadline(ctx context.Context) (context.Context, context.CancelFunc, error) {
	switch {
	case f.timeout < 0:
		return nil, nil, errors.New("--timeout cannot be negative")
	case f.timeout == 0:
		return ctx, func() {}, nil
	}
	ctx, cancel := context.WithTimeout(ctx, f.timeout)
	return ctx, cancel, nil
}

// complete offers a flag's values to the shell.
func complete(cmd *cobra.Command, flag string, values ...string) {
	// It fails only for a flag that does not exist or is registered twice.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
}

// stopped reports whether err only says that the time ran out.
func stopped(err error) bool {
	return errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)
}
