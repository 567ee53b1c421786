package cli

import (
	"os"
	"time"

	"github.com/spf13/cobra"
)

// A Process is what the program is handed. Commands have no other way to these.
type Process struct {
	Args                  []string // without the program's name
	Stdin, Stdout, Stderr *os.File
	Now                   func() time.Time
}

type processKey struct{}

// ProcessOf returns what Main was given. A command that a test runs by itself has the real clock, and no arguments or files.
func ProcessOf(cmd *cobra.Command) Process {
	if ctx := cmd.Root().Context(); ctx != nil {
		if p, ok := ctx.Value(processKey{}).(Process); ok {
			return p
		}
	}
	return Process{Now: time.Now}
}

// Now is the present time for a command.
func Now(cmd *cobra.Command) time.Time { return ProcessOf(cmd).Now() }
