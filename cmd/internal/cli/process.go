package cli

import (
	"context"
	"os"
	"time"

	"github.com/spf13/cobra"
)

// A Process is what the program is handed. Commands have no other way to these.
type Process struct {
	Args                  []string // without the program's name
	Stdin, Stdout, Stderr *os.File
	Now                   func() time.Time
	Sleep                 func(context.Context, time.Duration)
}

type processKey struct{}

// With returns a context from which commands take the process.
func (p Process) With(ctx context.Context) context.Context {
	return context.WithValue(ctx, processKey{}, p)
}

// Sleep waits for some time, or until the context ends.
func Sleep(ctx context.Context, d time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
}

// ProcessOf returns what Main was given. A command that a test runs by itself has the real clock, and no arguments or files.
func ProcessOf(cmd *cobra.Command) Process {
	if ctx := cmd.Root().Context(); ctx != nil {
		if p, ok := ctx.Value(processKey{}).(Process); ok {
			return p
		}
	}
	return Process{Now: time.Now, Sleep: Sleep}
}
