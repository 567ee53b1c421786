package cli

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"
)

// A Progress line shows on a terminal once work has taken a while.
type Progress struct {
	mu      sync.Mutex
	timer   *time.Timer // nil when there is no terminal, or no more work
	out     *os.File
	known   string
	visible bool
}

const eraseLine = "\r\x1b[K"

// StartProgress shows the line until Stop is called.
func StartProgress(cmd *cobra.Command) *Progress {
	p := &Progress{out: ProcessOf(cmd).Stderr}
	// A listing that streams to the terminal is its own sign of life.
	streams := cmd.Flags().Changed("all") || cmd.Flags().Changed("dimacs")
	if streams || !term.IsTerminal(int(p.out.Fd())) || os.Getenv("TERM") == "dumb" {
		return p
	}
	start := time.Now()
	p.mu.Lock()
	defer p.mu.Unlock()
	p.timer = time.AfterFunc(time.Second, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.timer != nil {
			fmt.Fprintf(p.out, "%s%s: %s%s (Ctrl-C stops)", eraseLine, cmd.Name(), time.Since(start).Truncate(time.Second), p.known)
			p.visible = true
			p.timer.Reset(250 * time.Millisecond)
		}
	})
	return p
}

// Bounds shows what a search knows of the size so far. A negative atMost means no witness yet.
func (p *Progress) Bounds(atLeast, atMost int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.known = fmt.Sprintf(", at least %d", atLeast); atMost >= 0 {
		p.known += fmt.Sprintf(", at most %d", atMost)
	}
}

// Stop erases the line.
func (p *Progress) Stop() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.timer != nil {
		p.timer.Stop()
	}
	if p.visible {
		fmt.Fprint(p.out, eraseLine)
	}
	p.timer, p.visible = nil, false
}
