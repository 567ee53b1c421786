package cli

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/outfile"
)

// Outputs returns the writer of a command's files, which knows the command's inputs.
func Outputs(cmd *cobra.Command) outfile.Writer {
	w := outfile.Writer{Stdout: cmd.OutOrStdout()}
	w.StdoutFile, _ = ProcessOf(cmd).Stdout.Stat() // a closed one is the same as no file
	for _, arg := range cmd.Flags().Args() {
		if info, err := os.Stat(PathOf(arg)); err == nil {
			w.Inputs = append(w.Inputs, info)
		}
	}
	if info, err := ProcessOf(cmd).Stdin.Stat(); err == nil {
		w.Inputs = append(w.Inputs, info)
	}
	return w
}

// IsStdout reports whether the value of -o asks for standard output.
func IsStdout(path string) bool { return path == "" || path == "-" }

// CheckOutput refuses the file of -o, if it must, before the command does its work.
func CheckOutput(cmd *cobra.Command, path string, kind outfile.Kind) error {
	if IsStdout(path) {
		return nil
	}
	return Outputs(cmd).Check(outfile.File{Flag: "-o", Path: path, Kind: kind})
}

// WriteOutput writes to the file of -o, or else to standard output. Any other files are
// written with it, all or none.
func WriteOutput(cmd *cobra.Command, path string, kind outfile.Kind, write func(io.Writer) error, others ...outfile.File) error {
	if !IsStdout(path) {
		return Outputs(cmd).Write(append(others, outfile.File{Flag: "-o", Path: path, Kind: kind, Write: write})...)
	}
	if err := Outputs(cmd).Write(others...); err != nil {
		return err
	}
	return write(cmd.OutOrStdout())
}

// CheckSideFile is CheckOutput for a file that is written beside the result.
func CheckSideFile(cmd *cobra.Command, f outfile.File) error {
	switch f.Path {
	case "":
		return nil
	case "-":
		return fmt.Errorf("%s needs a file, since the result goes to standard output", f.Flag)
	}
	return Outputs(cmd).Check(f)
}
