package text

import (
	"fmt"
	"math"
	"strings"
)

// Percent writes a fraction, so that only zero reads as zero.
func Percent(share float64) string {
	if share > 0 && share < 0.00005 {
		return "<0.01%"
	}
	return fmt.Sprintf("%.2f%%", 100*share)
}

// Bar draws a fraction of the full width in eighths of a cell. Only zero
// is invisible.
func Bar(fraction float64) string {
	const width = 36
	if !(fraction > 0) {
		return ""
	}
	eighths := max(1, int(math.Round(fraction*width*8)))
	return strings.Repeat("█", eighths/8) + [...]string{"", "▏", "▎", "▍", "▌", "▋", "▊", "▉"}[eighths%8]
}
