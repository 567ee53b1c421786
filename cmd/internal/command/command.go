// Package command lists the commands. Each is a package below it, with its flags, its
// run and its output.
package command

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/command/audit"
	"github.com/quorate/quorate/cmd/internal/command/check"
	"github.com/quorate/quorate/cmd/internal/command/convert"
	"github.com/quorate/quorate/cmd/internal/command/diagnose"
	"github.com/quorate/quorate/cmd/internal/command/diff"
	"github.com/quorate/quorate/cmd/internal/command/explore"
	"github.com/quorate/quorate/cmd/internal/command/fix"
	"github.com/quorate/quorate/cmd/internal/command/generate"
	"github.com/quorate/quorate/cmd/internal/command/graph"
	"github.com/quorate/quorate/cmd/internal/command/influence"
	"github.com/quorate/quorate/cmd/internal/command/intact"
	"github.com/quorate/quorate/cmd/internal/command/is"
	"github.com/quorate/quorate/cmd/internal/command/leaders"
	"github.com/quorate/quorate/cmd/internal/command/lint"
	"github.com/quorate/quorate/cmd/internal/command/place"
	"github.com/quorate/quorate/cmd/internal/command/plan"
	"github.com/quorate/quorate/cmd/internal/command/replay"
	"github.com/quorate/quorate/cmd/internal/command/sets"
	"github.com/quorate/quorate/cmd/internal/command/show"
	"github.com/quorate/quorate/cmd/internal/command/suggest"
	"github.com/quorate/quorate/cmd/internal/command/toptier"
)

// An entry is a command's name and what makes it.
type entry struct {
	name string
	make func() *cobra.Command
}

// Root returns the command tree.
func Root() *cobra.Command { return RootFor(nil) }

// RootFor returns a tree that serves these arguments. If they start with a command it has that
// one alone, since making the others would take as long as a small analysis.
func RootFor(args []string) *cobra.Command {
	groups := []struct {
		title   string
		entries []entry
	}{
		{"Review a configuration", []entry{
			{"audit", audit.New},
			{"diagnose", diagnose.New},
			{"diff", diff.New},
			{"lint", lint.New},
			{"show", show.New},
			{"graph", graph.New},
		}},
		{"Write or change a configuration", []entry{
			{"suggest", suggest.New},
			{"fix", fix.New},
			{"plan", plan.New},
			{"place", place.New},
		}},
		{"Ask one question", []entry{
			{"check", check.New},
			{"quorums", sets.NewQuorums},
			{"blocking", sets.NewBlocking},
			{"splitting", sets.NewSplitting},
			{"is", is.New},
			{"top-tier", toptier.New},
			{"critical", check.NewCritical},
			{"history", sets.NewHistory},
			{"influence", influence.New},
			{"intact", intact.New},
			{"verify", check.NewVerify},
		}},
		{"Run the protocol", []entry{
			{"leaders", leaders.New},
			{"replay", replay.New},
			{"explore", explore.New},
		}},
		{"Convert and generate", []entry{
			{"convert", convert.New},
			{"generate", generate.New},
		}},
	}
	all := make([]cli.Group, len(groups))
	for _, g := range groups {
		if i := slices.IndexFunc(g.entries, func(e entry) bool { return len(args) > 0 && e.name == args[0] }); i >= 0 {
			return cli.NewRoot(cli.Group{Title: g.title, Commands: []*cobra.Command{g.entries[i].make()}})
		}
	}
	for i, g := range groups {
		all[i].Title = g.title
		for _, e := range g.entries {
			all[i].Commands = append(all[i].Commands, e.make())
		}
	}
	return cli.NewRoot(all...)
}
