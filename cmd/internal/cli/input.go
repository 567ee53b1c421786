package cli

import (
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
	flags.StringVar(&f.unknown, "unknown", "", "take nodes with an unknown quorum set to be `HOW`: offline, mirror or agreeable")
	flags.StringVar(&f.from, "from", "", "keep only what `NODE` transitively trusts")
}

// registerFiles adds the flags that documents needs.
func (f *inputFlags) registerFiles(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.example, "example", "", "load the embedded network `NAME`: "+strings.Join(fixtures.Names(), ", "))
	flags.StringVar(&f.format, "format", "", "read files as `FORMAT` instead of detecting it")
	flags.StringArrayVar(&f.self, "self", nil, "the config is that of `NODES`, which adopt it together")
	flags.DurationVar(&f.fetchTimeout, "fetch-timeout", defaultFetchTimeout, "give up on a URL after `DURATION`")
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
		from := in.self
		if !strings.EqualFold(f.from, format.Unnamed) || from.Empty() {
			if from, err = in.nodes("--from", []string{f.from}); err != nil {
				return nil, err
			}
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
	for i, file := range files {
		if file == "-" && slices.Contains(files[:i], "-") {
			return nil, errors.New("standard input can be read only once")
		}
		doc, err := f.read(cmd, file)
		if err != nil {
			return nil, err
		}
		docs = append(docs, doc)
	}
	docs, err := format.Align(docs...)
	if err != nil || len(f.self) == 0 {
		return docs, err
	}
	return docs, adopt(cmd, docs, f.self)
}

func (f *inputFlags) read(cmd *cobra.Command, file string) (*format.Document, error) {
	name, r, err := openInput(cmd, file, f.fetchTimeout)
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

// onlyOwnSet reports whether the input is one node's config, with at most
// names beside it.
func (in *input) onlyOwnSet() bool {
	own := in.own()
	if own == nil || own.Format == format.Native {
		return false
	}
	known := in.net.Select(func(n *quorum.Node) bool { return n.QuorumSet != nil })
	return !known.Empty() && known.SubsetOf(in.selves(own))
}

func (in *input) assume(how string) error {
	if how == "" && in.onlyOwnSet() {
		how = "mirror"
	}
	switch strings.ToLower(how) {
	case "", "offline":
	case "agreeable":
		in.net, in.unknown = in.net.AssumeAgreeable(), quorum.Agreeable
	case "mirror":
		return in.mirror()
	default:
		return fmt.Errorf("--unknown %q: choose offline, mirror or agreeable", how)
	}
	return nil
}

func (in *input) mirror() (err error) {
	own := in.own()
	if own == nil {
		return errors.New("--unknown mirror needs a node's own config to copy")
	}
	v, _ := in.net.Index(own.Self)
	set := in.net.Node(v).QuorumSet
	if set == nil {
		return fmt.Errorf("--unknown mirror: the quorum set of %s is unknown", in.net.Label(v))
	}
	in.net, in.unknown = in.net.AssumeMirror(v), quorum.Mirror
	if own.Format != format.MobileCoin || slices.Contains(slices.Collect(set.Members()), own.Self) {
		return nil
	}
	// MobileCoin leaves the node itself implied: its 7 of 9 is its peers' 8 of 10.
	whole := set.Clone()
	whole.Threshold, whole.Validators = set.Threshold+1, append(whole.Validators, own.Self)
	nodes := in.net.Nodes()
	for i := range nodes {
		if nodes[i].Assumed == quorum.Mirror {
			nodes[i].QuorumSet = whole
		}
	}
	in.net, err = quorum.New(nodes)
	return err
}
