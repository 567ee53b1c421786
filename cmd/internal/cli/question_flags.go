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

// focusFlags say what fails as one, and whose quorums count.
type focusFlags struct{ by, scope string }

func (f *focusFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.by, "by", "node", "count groups that fail as one: node, org, country, isp or a `FIELD` of the input")
	complete(cmd, "by", "node", "org", "country", "isp", "domain")
	choiceVar(cmd, &f.scope, "scope", "all", "`WHO` can be an honest member of a quorum", "all", "core")
}

func (f *focusFlags) coreOnly() bool { return f.scope == "core" }

// fields lists what the readers must keep for --by.
func (f *focusFlags) fields() []string {
	if slices.Contains([]string{"node", "org", "country", "isp"}, f.by) {
		return nil
	}
	return []string{f.by}
}

// groups warns where a count of nodes would pass for a count of groups.
func (f *focusFlags) groups(cmd *cobra.Command, net *quorum.Network) (*quorum.Grouping, error) {
	groups, err := net.GroupBy(f.by)
	if err != nil {
		return nil, fmt.Errorf("--by: %w", err)
	}
	for i := range groups.Len() {
		if !groups.Group(i).Alone || groups.By() == "node" {
			return groups, nil
		}
	}
	warn(cmd, "the input gives no node's "+render.Noun(groups)+", so each node is a group of its own")
	return groups, nil
}

// engineFlags choose how an answer is found, and for how long.
type engineFlags struct{ name, solver string }

func (f *engineFlags) register(cmd *cobra.Command) {
	choiceVar(cmd, &f.name, "engine", "auto", "find answers with `ENGINE`", "auto", "search", "sat")
	cmd.Flags().StringVar(&f.solver, "solver", "", "use the DIMACS solver at `PATH`, such as cadical; implies --engine sat")
	registerTimeout(cmd, 0)
}

func (f *engineFlags) options() (opts analyze.Options, err error) {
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
