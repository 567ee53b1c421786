package cli

import (
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
)

// An Age is a flag's length of time, which may also be given in days, as 2d.
type Age time.Duration

func (a *Age) String() string {
	if *a == 0 {
		return ""
	}
	return time.Duration(*a).String()
}

// Type implements [pflag.Value].
func (*Age) Type() string { return "duration" }

// Set implements [pflag.Value].
func (a *Age) Set(value string) error {
	d, err := time.ParseDuration(value)
	if days, notDays := strconv.ParseUint(strings.TrimSuffix(value, "d"), 10, 16); notDays == nil && strings.HasSuffix(value, "d") {
		d, err = time.Duration(days)*24*time.Hour, nil
	}
	if err != nil || d <= 0 {
		return errors.New("give a length of time above 0, such as 90m, 6h or 2d")
	}
	*a = Age(d)
	return nil
}

// A moment is the value of --now.
type moment struct{ time.Time }

func (m *moment) String() string {
	if m.IsZero() {
		return ""
	}
	return m.Format(time.RFC3339)
}

func (*moment) Type() string { return "time" }

func (m *moment) Set(value string) error {
	for _, layout := range []string{time.DateOnly, time.RFC3339} {
		// The library takes the zero time for none.
		if t, err := time.Parse(layout, value); err == nil && !t.IsZero() {
			m.Time = t
			return nil
		}
	}
	return errors.New("give a date or an RFC 3339 time, such as 2026-03-01 or 2026-03-01T12:00:00Z")
}

// RegisterNow adds --now, which [Now] reads.
func RegisterNow(cmd *cobra.Command) {
	cmd.Flags().Var(&moment{}, "now", "take this date or RFC 3339 `TIME` for the present, to judge a snapshot's age")
}

// Now is the present time for a command: that of --now, or else the clock's.
func Now(cmd *cobra.Command) time.Time {
	if flag := cmd.Flags().Lookup("now"); flag != nil && flag.Changed {
		return flag.Value.(*moment).Time
	}
	return ProcessOf(cmd).Now()
}
