package replay

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/render"
)

// allProtocols is the value of --protocol that compares them.
const allProtocols replay.Protocol = "all"

// fitProtocol refuses the flags of other protocols, and looks for a split within
// the core when only the core will run.
func (c *replayCommand) fitProtocol(cmd *cobra.Command, protocol replay.Protocol) error {
	given := cmd.Flags().Changed
	for _, own := range []struct {
		flag     string
		protocol replay.Protocol
	}{{"rule", replay.SCP}, {"preimage", replay.SCP}, {"commit", replay.Sailfish}} {
		if given(own.flag) && protocol != own.protocol && protocol != allProtocols {
			return fmt.Errorf("--%s needs --protocol %s", own.flag, own.protocol)
		}
	}
	if protocol == allProtocols && c.trace != "" {
		return errors.New("--trace needs one protocol, not all")
	}
	if protocol != replay.SCP && c.finding.finding == "split" && !given("scope") && !given("node") {
		c.finding.focus.Scope = "core"
	}
	return nil
}

// compare plays one scenario under every protocol.
func (c *replayCommand) compare(cmd *cobra.Command, in *cli.Input, play cli.Player, s replay.Scenario, assumed render.Assumptions) error {
	var rows []*render.Replay
	for _, s.Protocol = range replay.Protocols() {
		if err := cmd.Context().Err(); err != nil && rows != nil {
			return err
		}
		shown, err := c.sweep(cmd, play, s)
		if errors.Is(err, replay.ErrTooLarge) {
			cli.Warn(cmd, fmt.Sprintf("%s is left out: %v", s.Protocol, err))
			continue
		}
		if err != nil {
			return err
		}
		rows = append(rows, shown)
	}
	if err := checkAgreed(cmd.Context(), checkBudget, in.Network, s, rows...); err != nil {
		return err
	}
	var code cli.ExitCode
	for _, row := range rows {
		if c.asJSON {
			if err := render.JSON(cmd.OutOrStdout(), newComparedJSON(row, in.Network, assumed)); err != nil {
				return err
			}
		}
		code = max(code, c.code(cmd, row, string(row.Result.Protocol)+": "))
	}
	if !c.asJSON {
		p := render.NewPrinter(cmd.OutOrStdout(), in.Network)
		printer{p}.comparison(rows)
		p.Assumptions(assumed)
	}
	return code.After(nil)
}
