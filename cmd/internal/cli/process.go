package cli

import (
	"time"

	"github.com/spf13/cobra"
)

// Now is the present time for a command.
func Now(*cobra.Command) time.Time { return time.Now() }
