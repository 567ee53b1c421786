//go:build !linux

package outfile

func copyAccessRules(_, _ string) error { return nil }
