package render

import "github.com/quorate/quorate/analyze"

// OrNull makes an empty string null in JSON.
func OrNull(s string) *string {
	if s == "" {
		return nil
	}
	return &s
}

// SizeOrNull makes an unbounded size null in JSON.
func SizeOrNull(n int) *int {
	if n == analyze.Unbounded {
		return nil
	}
	return &n
}
