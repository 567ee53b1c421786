package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// inputFlags say how the FILE arguments become a network.
type inputFlags struct {
	example      string
	format       string
	self         []string
	fetchTimeout time.Duration
	unknown      string
	from         string
	fields       []string // attributes that --by needs
	lenient      bool     // read on past a config's faults, which lint lists
	namesSuffice bool     // take an input that only names nodes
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
	f.registerFiles(cmd)
	flags := cmd.Flags()
	choiceVar(cmd, &f.unknown, "unknown", "", "take nodes with an unknown quorum set to be `HOW`", "offline", "mirror", "agreeable")
	flags.StringVar(&f.from, "from", "", "keep only what `NODE` transitively trusts")
}

// registerFiles adds the flags that documents needs.
func (f *inputFlags) registerFiles(cmd *cobra.Command) {
	flags := cmd.Flags()
	choiceVar(cmd, &f.example, "example", "", "load the embedded network `NAME`", fixtures.Names()...)
	flags.StringVar(&f.format, "format", "", "read files as `FORMAT` instead of detecting it")
	flags.StringArrayVar(&f.self, "self", nil, "the config is that of `NODES`, which adopt it together")
	flags.DurationVar(&f.fetchTimeout, "fetch-timeout", defaultFetchTimeout, "give up on a URL after `TIME`")
}

// load reads the example and the files, later ones over earlier ones.
func (f *inputFlags) load(cmd *cobra.Command, files []string) (*input, error) {
	docs, err := f.documents(cmd, files)
	if err != nil {
		return nil, err
	}
	in := &input{docs: docs, from: f.from}
	if in.net, err = merge(docs); err != nil {
		return nil, err
	}
	warnDocuments(cmd, docs)
	in.findSelf()
	in.warnUnnamed(cmd)
	in.warnOverlaid(cmd)
	if err := in.assume(f.unknown); err != nil {
		return nil, err
	}
	if f.from != "" {
		from, err := in.nodes("--from", []string{f.from})
		if err != nil {
			return nil, err
		}
		in.net = in.net.Subnetwork(in.net.Trusted(from))
		in.findSelf()
	}
	return in, nil
}

func warnDocuments(cmd *cobra.Command, docs []*format.Document) {
	for _, doc := range docs {
		for _, warning := range doc.Warnings {
			warn(cmd, doc.Name+": "+warning)
		}
	}
}

func merge(docs []*format.Document) (*quorum.Network, error) {
	net, err := format.Merge(docs...)
	if placed := (*format.Error)(nil); err == nil || errors.As(err, &placed) {
		return net, err
	}
	names := make([]string, len(docs))
	for i, doc := range docs {
		names[i] = doc.Name
	}
	return nil, fmt.Errorf("%s: %w", strings.Join(names, ", "), err)
}

// documents reads the example and the files, and settles whose they are.
func (f *inputFlags) documents(cmd *cobra.Command, files []string) ([]*format.Document, error) {
	if _, err := format.Parse(f.format); err != nil {
		return nil, fmt.Errorf("--format: %w", err)
	}
	var docs []*format.Document
	if f.example != "" {
		net, err := fixtures.Example(f.example)
		if err != nil {
			return nil, err
		}
		docs = append(docs, &format.Document{Name: f.example, Nodes: net.Nodes()})
	} else if len(files) == 0 {
		if info, err := os.Stdin.Stat(); err != nil || info.Mode()&os.ModeCharDevice != 0 {
			return nil, fmt.Errorf("no input: give a FILE, pipe one in, or try '%s --example tier1'", cmd.CommandPath())
		}
		files = []string{"-"}
	}
	ctx, cancel := linger(cmd.Context())
	defer cancel()
	for i, file := range files {
		if file == "-" && slices.Contains(files[:i], "-") {
			return nil, errors.New("standard input can be read only once")
		}
		doc, err := await(ctx, func() (*format.Document, error) { return f.read(ctx, cmd, file) })
		if stopped(err) {
			return nil, stoppedError("stopped while reading " + inputName(file))
		} else if err != nil {
			return nil, err
		}
		docs = append(docs, doc)
	}
	if err := needSets(docs); err != nil && !f.namesSuffice {
		return nil, err
	}
	docs, err := format.Align(docs...)
	if err != nil || len(f.self) == 0 {
		return docs, err
	}
	return docs, adopt(cmd, docs, f.self)
}

// needSets refuses files that can only lend names to others, since an answer
// about them would pass for one about a network.
func needSets(docs []*format.Document) error {
	for _, doc := range docs {
		if doc.Format != format.StellarTOML && (len(doc.Nodes) > 0 || len(doc.Organizations) == 0) {
			return nil
		}
	}
	return fmt.Errorf("%s has names and organisations but no quorum sets; give a node list or a stellar-core.cfg with it", docs[0].Name)
}

func (f *inputFlags) read(ctx context.Context, cmd *cobra.Command, file string) (*format.Document, error) {
	name, r, err := openInput(ctx, cmd, file, f.fetchTimeout)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return format.Read(name, r, format.Options{Format: format.Format(f.format), Fields: f.fields, Lenient: f.lenient})
}

// own returns the last document that is one node's own, or nil.
func (in *input) own() *format.Document {
	for _, doc := range slices.Backward(in.docs) {
		if doc.Self != "" {
			return doc
		}
	}
	return nil
}
