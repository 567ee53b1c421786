package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// inputFlags say how the FILE arguments become a network.
type inputFlags struct {
	example string
	format  string
	unknown string
	from    string
	fields  []string // attributes that --by needs
}

// An input is a loaded network and what it was made from.
type input struct {
	net     *quorum.Network
	docs    []*format.Document
	self    quorum.NodeSet // the nodes whose config was given
	unknown quorum.Unknown
	from    string
}

func (f *inputFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.example, "example", "", "load the embedded network `NAME`: "+strings.Join(fixtures.Names(), ", "))
	flags.StringVar(&f.format, "format", "", "read files as `FORMAT` instead of detecting it")
	flags.StringVar(&f.unknown, "unknown", "", "take nodes with an unknown quorum set to be `HOW`: offline, mirror or agreeable")
	flags.StringVar(&f.from, "from", "", "keep only what `NODE` transitively trusts")
}

// load reads the example and the files, later ones over earlier ones.
func (f *inputFlags) load(cmd *cobra.Command, files []string) (*input, error) {
	in := &input{from: f.from}
	if f.example != "" {
		net, err := fixtures.Example(f.example)
		if err != nil {
			return nil, err
		}
		in.docs = append(in.docs, &format.Document{Name: f.example, Nodes: net.Nodes()})
	} else if len(files) == 0 {
		if info, err := os.Stdin.Stat(); err != nil || info.Mode()&os.ModeCharDevice != 0 {
			return nil, fmt.Errorf("no input: give a FILE, pipe one in, or try '%s --example tier1'", cmd.CommandPath())
		}
		files = []string{"-"}
	}
	for _, file := range files {
		doc, err := f.read(cmd, file)
		if err != nil {
			return nil, err
		}
		in.docs = append(in.docs, doc)
	}
	var err error
	if in.net, err = format.Merge(in.docs...); err != nil {
		return nil, fmt.Errorf("%s: %w", strings.Join(files, ", "), err)
	}
	return in, f.assume(in)
}

func (f *inputFlags) read(cmd *cobra.Command, file string) (*format.Document, error) {
	opts := format.Options{Format: format.Format(strings.ToLower(f.format)), Fields: f.fields}
	if file == "-" {
		return format.Read("standard input", cmd.InOrStdin(), opts)
	}
	r, err := os.Open(file)
	if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
		return nil, fmt.Errorf("%s: %w", file, pathErr.Err)
	}
	defer r.Close()
	return format.Read(file, r, opts)
}

func (f *inputFlags) assume(in *input) error {
	switch strings.ToLower(f.unknown) {
	case "", "offline":
	case "agreeable":
		in.net, in.unknown = in.net.AssumeAgreeable(), quorum.Agreeable
	case "mirror":
		return errors.New("--unknown mirror needs a node's own config to copy")
	default:
		return fmt.Errorf("--unknown %q: choose offline, mirror or agreeable", f.unknown)
	}
	if f.from != "" {
		from, err := in.nodes("--from", []string{f.from})
		if err != nil {
			return err
		}
		in.net = in.net.Subnetwork(in.net.Trusted(from))
	}
	return nil
}
