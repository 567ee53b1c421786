package cli

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/base/keytext"
)

// onTerminal makes text wrap if file, to which w leads, is a terminal.
func onTerminal(w io.Writer, file *os.File) io.Writer {
	if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
		return text.Terminal{Writer: w, Columns: columns}
	}
	return w
}

// wrapHelp fits the help to a terminal. Its paragraphs are written in lines of a
// fixed length, so those are joined first.
func wrapHelp(root *cobra.Command) {
	plain := root.HelpFunc()
	root.SetHelpFunc(func(cmd *cobra.Command, args []string) {
		terminal, ok := cmd.OutOrStdout().(text.Terminal)
		if !ok {
			plain(cmd, args)
			return
		}
		var help strings.Builder
		cmd.SetOut(&help)
		plain(cmd, args)
		cmd.SetOut(terminal)
		for i, paragraph := range strings.Split(strings.TrimSuffix(help.String(), "\n"), "\n\n") {
			if i > 0 {
				cmd.Println()
			}
			if strings.Contains("\n"+paragraph, "\n ") {
				cmd.Println(text.Wrap(paragraph, terminal.Columns))
			} else {
				joined := text.Wrap(strings.ReplaceAll(paragraph, "\n", " "), terminal.Columns)
				cmd.Println(strings.ReplaceAll(joined, "\n  ", "\n"))
			}
		}
	})
}

// Flush sends what a streaming command has written so far.
func Flush(cmd *cobra.Command) error {
	out := cmd.OutOrStdout()
	if terminal, ok := out.(text.Terminal); ok {
		out = terminal.Writer
	}
	if buffered, ok := out.(*bufio.Writer); ok {
		return buffered.Flush()
	}
	return nil
}

// warningsKey leads from a context to a *[]string that takes the warnings in place of standard error.
type warningsKey struct{}

// Warn writes remarks that are no part of the result.
func Warn(cmd *cobra.Command, messages ...string) {
	if held, ok := cmp.Or(cmd.Context(), context.Background()).Value(warningsKey{}).(*[]string); ok {
		*held = append(*held, messages...)
		return
	}
	for _, message := range messages {
		text.NewWriter(cmd.ErrOrStderr()).Line("quorate: warning: %s", text.Safe(keytext.HideURLs(keytext.Hide(message))))
	}
}

// complain writes the error with which a command ends.
func complain(cmd *cobra.Command, message string) {
	text.NewWriter(cmd.ErrOrStderr()).Line("quorate: %s", text.Lines(message))
}
