package render

import (
	"fmt"
	"time"

	"github.com/quorate/quorate/internal/prose"
)

// DateJSON is a snapshot's date, or null if it has none.
func DateJSON(date time.Time) *string {
	if date.IsZero() {
		return nil
	}
	return new(date.UTC().Format(time.RFC3339))
}

// Age says how old a snapshot is, in a sentence.
func Age(date, now time.Time) string {
	if date.IsZero() {
		return "The snapshot does not say when it was taken."
	}
	return fmt.Sprintf("The snapshot is of %s, and %s old.", date.UTC().Format(time.DateOnly), prose.Count(max(0, int(now.Sub(date).Hours()/24)), "day"))
}

// Dated says when a snapshot was taken, in a sentence that does not depend on the clock.
func Dated(date time.Time) string {
	return "The snapshot is of " + date.UTC().Format("2006-01-02 15:04") + " UTC."
}
