// Quorate audits quorum configurations of the Stellar Consensus Protocol.
// Run "quorate help" for its commands.
package main

import (
	"os"
	"time"

	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/command"
)

func main() {
	p := cli.Process{Args: os.Args[1:], Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr, Now: time.Now, Sleep: cli.Sleep}
	os.Exit(cli.Main(command.RootFor(p.Args), p))
}
