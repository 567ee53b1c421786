// Package command lists the commands. Each is a package below it, with its flags, its
// run and its output.
package command

import (
	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/command/audit"
	"github.com/quorate/quorate/cmd/internal/command/check"
	"github.com/quorate/quorate/cmd/internal/command/convert"
	"github.com/quorate/quorate/cmd/internal/command/diff"
	"github.com/quorate/quorate/cmd/internal/command/explore"
	"github.com/quorate/quorate/cmd/internal/command/fix"
	"github.com/quorate/quorate/cmd/internal/command/generate"
	"github.com/quorate/quorate/cmd/internal/command/graph"
	"github.com/quorate/quorate/cmd/internal/command/is"
	"github.com/quorate/quorate/cmd/internal/command/leaders"
	"github.com/quorate/quorate/cmd/internal/command/lint"
	"github.com/quorate/quorate/cmd/internal/command/plan"
	"github.com/quorate/quorate/cmd/internal/command/replay"
	"github.com/quorate/quorate/cmd/internal/command/sets"
	"github.com/quorate/quorate/cmd/internal/command/show"
	"github.com/quorate/quorate/cmd/internal/command/suggest"
	"github.com/quorate/quorate/cmd/internal/command/toptier"
)

// Root returns the command tree.
func Root() *cobra.Command {
	group := func(title string, commands ...*cobra.Command) cli.Group {
		return cli.Group{Title: title, Commands: commands}
	}
	return cli.NewRoot(
		group("Review a configuration",
			audit.New(),
			diff.New(),
			lint.New(),
			show.New(),
			graph.New(),
		),
		group("Write or change a configuration",
			suggest.New(),
			fix.New(),
			plan.New(),
		),
		group("Ask one question",
			check.New(),
			sets.NewQuorums(),
			sets.NewBlocking(),
			sets.NewSplitting(),
			is.New(),
			toptier.New(),
			check.NewCritical(),
			sets.NewHistory(),
			check.NewVerify(),
		),
		group("Run the protocol",
			leaders.New(),
			replay.New(),
			explore.New(),
		),
		group("Convert and generate",
			convert.New(),
			generate.New(),
		),
	)
}
