package cli

import (
	"context"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/live"
)

// nodeTimeout is short, since a node that takes longer than two ledgers to answer is itself the news.
const nodeTimeout = 10 * time.Second

// Ask asks the running nodes at some addresses, for at least the time of watch.
func (f *InputFlags) Ask(cmd *cobra.Command, addresses []string, watch time.Duration) ([]*live.Node, error) {
	p, timeout := ProcessOf(cmd), nodeTimeout
	if cmd.Flags().Changed("fetch-timeout") {
		timeout = f.fetchTimeout
	}
	return live.Asker{
		Get: func(ctx context.Context, url string) (string, io.ReadCloser, error) {
			return OpenInput(ctx, cmd, url, timeout)
		},
		Now: p.Now, Sleep: p.Sleep, Watch: watch,
		Waiting: func(what string) { text.NewWriter(cmd.ErrOrStderr()).Line("quorate: %s", text.Safe(what)) },
	}.Ask(cmd.Context(), addresses)
}
