package cli

import (
	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/outfile"
)

// A ProofFlag is the file of --proof, on a command that finds margins.
type ProofFlag string

// Register adds the flag, which does not go with some others.
func (f *ProofFlag) Register(cmd *cobra.Command, what string, not ...string) {
	cmd.Flags().StringVar((*string)(f), "proof", "", "write a proof of "+what+" to `FILE`, for 'quorate verify'")
	for _, other := range not {
		cmd.MarkFlagsMutuallyExclusive("proof", other)
	}
}

// Check refuses the file, if it must, before the command does its work.
func (f ProofFlag) Check(cmd *cobra.Command) error { return CheckSideFile(cmd, f.File(nil)) }

// File is the output with this content.
func (f ProofFlag) File(content []byte) outfile.File {
	return outfile.File{Flag: "--proof", Path: string(f), Kind: outfile.Report, Write: outfile.Bytes(content)}
}
