package cli

import (
	"errors"
	"strconv"
	"strings"
	"time"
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
