package cli

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/internal/stellar/probe"
)

// RegisterProbe adds --probe to a command that has --each already.
func RegisterProbe(cmd *cobra.Command) {
	cmd.Flags().Bool("probe", false, "ask each history archive for its state, and count a dead, stale or foreign one as lost")
	cmd.MarkFlagsMutuallyExclusive("probe", "each") // today's answers say nothing of a series of old snapshots
	cmd.Flags().Lookup("fetch-timeout").Usage += "; --probe gives an archive 10s unless this is set"
}

// Probe asks the input's archives. Without --probe it returns nil.
func Probe(cmd *cobra.Command, in *Input) (*probe.Report, error) {
	if asked, err := cmd.Flags().GetBool("probe"); !asked {
		return nil, err
	}
	var timeout time.Duration
	if cmd.Flags().Changed("fetch-timeout") {
		timeout, _ = cmd.Flags().GetDuration("fetch-timeout") // RegisterProbe has found the flag
	}
	report, err := in.ProbeArchives(cmd.Context(), timeout)
	if Stopped(err) {
		return nil, StoppedError("stopped while probing the archives")
	}
	return report, err
}
