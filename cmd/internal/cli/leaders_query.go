package cli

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

	"github.com/quorate/quorate/internal/ledger"
	"github.com/quorate/quorate/quorum/leader"
)

// A leadersQuery is the slots, the rule and the previous value that were asked for.
type leadersQuery struct {
	from, to         uint64
	hasSlot, isRange bool
	chosen           leader.Rule    // empty for auto
	value            []byte         // the previous value, if given
	header           *ledger.Header // the header that it came from, if any
}

// qualityProtocol is the first protocol after whose ledgers qualities count.
const qualityProtocol = 22

func (q *leadersQuery) protocolHasQualities() bool {
	return q.header == nil || q.header.Protocol >= qualityProtocol
}

func (f *leadersFlags) query(cmd *cobra.Command) (q leadersQuery, err error) {
	if f.rule != "auto" {
		q.chosen = leader.Rule(f.rule)
	}
	if q.to, q.hasSlot = math.MaxUint64, cmd.Flags().Changed("slot"); q.hasSlot {
		if err := q.parseSlots(f.slot); err != nil {
			return q, fmt.Errorf("--slot %q: %w", f.slot, err)
		}
	}
	if cmd.Flags().Changed("previous") {
		if err := q.readPrevious(cmd, f.previous); err != nil {
			return q, fmt.Errorf("--previous: %w", err)
		}
	}
	if q.header != nil {
		next := uint64(q.header.Sequence) + 1
		if q.hasSlot && q.from != next && q.chosen != leader.Draft {
			return q, fmt.Errorf("--previous is the header of ledger %d, so it decides slot %d, not %d", next-1, next, q.from)
		}
		if !q.hasSlot && !f.share {
			q.from, q.to, q.hasSlot = next, next, true
		}
	}
	switch {
	case len(f.ledgers) > 0:
	case !q.hasSlot && !f.share:
		return q, errors.New("no slot: give --slot N, --slot A-B, --ledgers PATH or --share")
	case q.hasSlot && q.value == nil && q.chosen != "" && q.chosen != leader.Draft:
		hint := ""
		if f.share {
			hint = ", or leave out --slot for the expected shares"
		}
		return q, fmt.Errorf("the %s rule hashes the previous slot's value: give it with --previous%s", q.chosen, hint)
	}
	return q, nil
}

func (q *leadersQuery) parseSlots(text string) error {
	first, last, isRange := strings.Cut(text, "-")
	if q.isRange = isRange; !isRange {
		last = first
	}
	var errFrom, errTo error
	q.from, errFrom = strconv.ParseUint(strings.TrimSpace(first), 10, 64)
	q.to, errTo = strconv.ParseUint(strings.TrimSpace(last), 10, 64)
	switch err := errors.Join(errFrom, errTo); {
	case errors.Is(err, strconv.ErrRange):
		return fmt.Errorf("the last slot is %d", uint64(math.MaxUint64))
	case err != nil:
		return errors.New("give a whole number such as 7, or a range such as 7-20")
	case q.from > q.to:
		return errors.New("the range ends before it starts")
	}
	return nil
}

// readPrevious takes the argument for a file if there is one of that name.
func (q *leadersQuery) readPrevious(cmd *cobra.Command, arg string) (err error) {
	text, source := arg, ""
	if arg == "-" {
		source = "standard input"
		stdin := stoppable(cmd.Context(), cmd.InOrStdin())
		defer stdin.Close()
		text, err = readSmallText(stdin)
	} else if info, statErr := os.Stat(arg); statErr == nil && !info.IsDir() {
		file, openErr := os.Open(arg)
		if openErr != nil {
			return openErr
		}
		defer file.Close()
		source = arg
		text, err = readSmallText(file)
	}
	if err == nil {
		q.value, q.header, err = ledger.ParsePrevious(text)
	}
	switch {
	case err != nil && source != "":
		return fmt.Errorf("%s: %w", source, err)
	case err != nil && strings.Contains(arg, ".") && !strings.Contains(arg, "{"):
		return fmt.Errorf("%w, and no file has that name", err)
	}
	return err
}

func readSmallText(r io.Reader) (string, error) {
	const limit = 16 << 20
	data, err := io.ReadAll(io.LimitReader(transform.NewReader(r, unicode.BOMOverride(transform.Nop)), limit+1))
	if len(data) > limit {
		return "", fmt.Errorf("it is over the limit of %d MiB", limit>>20)
	}
	return string(data), err
}
