package cli_test

import (
	"context"
	"errors"
	"io"
	"testing"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/cli"
)

func TestEachEndsWithTheGravestCode(t *testing.T) {
	ask := func(_ *cobra.Command, file string) (cli.Answer, error) {
		switch file {
		case "stopped":
			return cli.Answer{}, context.DeadlineExceeded
		case "unreadable":
			return cli.Answer{}, errors.New("no such file")
		case "split":
			return cli.Answer{Exit: cli.ExitFinding}, nil
		case "halted":
			return cli.Answer{Exit: cli.ExitNoQuorum}, nil
		}
		return cli.Answer{}, nil
	}
	for _, c := range []struct {
		files []string
		want  error
	}{
		{[]string{"sound", "sound"}, nil},
		{[]string{"sound", "stopped", "sound"}, cli.ExitUndecided},
		{[]string{"halted", "stopped"}, cli.ExitNoQuorum},
		{[]string{"stopped", "split", "halted"}, cli.ExitFinding},
		{[]string{"unreadable", "split"}, cli.ExitCode(2)},
	} {
		cmd := &cobra.Command{}
		cli.RegisterTimeout(cmd, 0)
		cmd.SetContext(t.Context())
		cmd.SetOut(io.Discard)
		cmd.SetErr(io.Discard)
		if got := new(cli.EachFlags).ForEach(cmd, c.files, nil, ask); !errors.Is(got, c.want) {
			t.Errorf("%v end with %v, want %v", c.files, got, c.want)
		}
	}
}
