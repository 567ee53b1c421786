package leaders

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/quorum/leader"
	"github.com/quorate/quorate/quorum/leader/forecast"
)

// query reads the flags that need no network.
func (f *leadersFlags) query(cmd *cobra.Command) (opts forecast.Options, err error) {
	opts = forecast.Options{
		Shares: f.share, Ledgers: len(f.ledgers) > 0, AllViews: f.allViews,
		CountSlices: f.countSlices, FirstTimeout: f.first, TimeoutIncrement: f.increment,
	}
	if f.rule != "auto" {
		opts.Rule = leader.Rule(f.rule)
	}
	if cmd.Flags().Changed("slot") {
		if opts.Slots, err = parseSlots(f.slot); err != nil {
			return opts, fmt.Errorf("--slot %q: %w", f.slot, err)
		}
	}
	if cmd.Flags().Changed("previous") {
		if opts.Previous, err = readPrevious(cmd, f.previous); err != nil {
			return opts, fmt.Errorf("--previous: %w", err)
		}
	}
	err = opts.Settle()
	return opts, err
}

func parseSlots(typed string) (*forecast.Slots, error) {
	first, last, isRange := strings.Cut(typed, "-")
	if !isRange {
		last = first
	}
	from, errFrom := strconv.ParseUint(strings.TrimSpace(first), 10, 64)
	to, errTo := strconv.ParseUint(strings.TrimSpace(last), 10, 64)
	switch err := errors.Join(errFrom, errTo); {
	case errors.Is(err, strconv.ErrRange):
		return nil, fmt.Errorf("the last slot is %d", uint64(math.MaxUint64))
	case err != nil:
		return nil, errors.New("give a whole number such as 7, or a range such as 7-20")
	case from > to:
		return nil, errors.New("the range ends before it starts")
	}
	return &forecast.Slots{First: from, Last: to}, nil
}

// readPrevious takes the argument for a file if there is one of that name.
func readPrevious(cmd *cobra.Command, arg string) (previous *forecast.Previous, err error) {
	text, source := arg, ""
	if arg == "-" {
		source = "standard input"
		stdin := cli.Stoppable(cmd.Context(), cmd.InOrStdin())
		defer stdin.Close()
		text, err = readSmallText(stdin)
	} else if info, statErr := os.Stat(arg); statErr == nil && !info.IsDir() {
		file, openErr := os.Open(arg)
		if openErr != nil {
			return nil, openErr
		}
		defer file.Close()
		source = arg
		text, err = readSmallText(file)
	}
	if err == nil {
		previous, err = forecast.ParsePrevious(text)
	}
	switch {
	case err != nil && source != "":
		return nil, fmt.Errorf("%s: %w", source, err)
	case err != nil && strings.Contains(arg, ".") && !strings.Contains(arg, "{"):
		return nil, fmt.Errorf("%w, and no file has that name", err)
	}
	return previous, err
}

func readSmallText(r io.Reader) (string, error) {
	const limit = 16 << 20
	data, err := io.ReadAll(io.LimitReader(transform.NewReader(r, unicode.BOMOverride(transform.Nop)), limit+1))
	if len(data) > limit {
		return "", fmt.Errorf("it is over the limit of %d MiB", limit>>20)
	}
	return string(data), err
}
