// Quorate audits quorum configurations of the Stellar Consensus Protocol.
// Run "quorate help" for its commands.
package main

import (
	"os"

	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/command"
)

func main() { os.Exit(cli.Main(command.RootFor(os.Args[1:]))) }
