package cli

import (
	"errors"
	"fmt"
	"os/exec"
	"slices"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/sat"
)

// FocusFlags say what fails as one, and whose quorums count.
type FocusFlags struct{ by, Scope string }

// Register adds --by and --scope.
func (f *FocusFlags) Register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.by, "by", "node", "count groups that fail as one: node, org, country, isp or a `FIELD` of the input")
	Complete(cmd, "by", "node", "org", "country", "isp", "domain")
	ChoiceVar(cmd, &f.Scope, "scope", "all", "`WHO` can be an honest member of a quorum", "all", "core")
}

// CoreOnly reports whether --scope is core.
func (f *FocusFlags) CoreOnly() bool { return f.Scope == "core" }

// Fields lists what the readers must keep for --by.
func (f *FocusFlags) Fields() []string { return FieldsFor(f.by) }

// FieldsFor lists what the readers must keep for a value of --by.
func FieldsFor(by string) []string {
	if slices.Contains([]string{"node", "org", "country", "isp"}, by) {
		return nil
	}
	return []string{by}
}

// Groups warns where a count of nodes would pass for a count of groups.
func (f *FocusFlags) Groups(cmd *cobra.Command, net *quorum.Network) (*quorum.Grouping, error) {
	groups, err := net.GroupBy(f.by)
	if err != nil {
		return nil, fmt.Errorf("--by: %w", err)
	}
	for i := range groups.Len() {
		if !groups.Group(i).Alone || groups.By() == "node" {
			return groups, nil
		}
	}
	Warn(cmd, "the input gives no node's "+render.Noun(groups)+", so each node is a group of its own")
	return groups, nil
}

// EngineFlags choose how an answer is found, and for how long.
type EngineFlags struct{ name, solver string }

// Register adds --engine, --solver and --timeout.
func (f *EngineFlags) Register(cmd *cobra.Command) {
	ChoiceVar(cmd, &f.name, "engine", "auto", "find answers with `ENGINE`", "auto", "search", "sat")
	cmd.Flags().StringVar(&f.solver, "solver", "", "use the DIMACS solver at `PATH`, such as cadical; implies --engine sat")
	RegisterTimeout(cmd, 0)
}

// Options returns the engine and the solver that were chosen.
func (f *EngineFlags) Options() (opts analyze.Options, err error) {
	opts.Engine = map[string]analyze.Engine{"auto": analyze.Auto, "search": analyze.Search, "sat": analyze.SAT}[f.name]
	switch {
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
