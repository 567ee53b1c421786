package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/internal/base/filearg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// InputFlags say how the FILE arguments become a network.
type InputFlags struct {
	Example        string
	format         string
	self           []string
	role           string
	fetchTimeout   time.Duration
	Unknown        string
	from           string
	Fields         []string // attributes that --by needs
	Lenient        bool     // read on past a config's faults, which lint lists
	ReportsSuffice bool     // take a node's report that has no quorum set
	EveryPart      bool     // take all the configs in a file that holds several
	NamesSuffice   bool     // take an input that only names nodes

	OrganizationSuffices bool // take --self ORG without a config
}

// An Input is a situation, with flags resolved against it.
type Input struct{ *load.Situation }

// Register adds every flag that Load needs.
func (f *InputFlags) Register(cmd *cobra.Command) {
	f.RegisterFiles(cmd)
	flags := cmd.Flags()
	ChoiceVar(cmd, &f.Unknown, "unknown", "", "take nodes with an unknown quorum set to be `HOW`", "offline", "mirror", "agreeable", "tier")
	flags.StringVar(&f.from, "from", "", "keep only what `NODE` transitively trusts")
}

// RegisterFiles adds the flags that say which files there are, and whose.
func (f *InputFlags) RegisterFiles(cmd *cobra.Command) {
	f.RegisterSources(cmd)
	cmd.Flags().StringArrayVar(&f.self, "self", nil, "the config is that of `NODES`, such as top-tier, which adopt it together; with several configs, write NODES=FILE")
	ChoiceVar(cmd, &f.role, "role", "", "take the config's node to have this `ROLE`, whatever the config says", "validator", "watcher")
}

// RegisterSources adds the flags that Documents needs.
func (f *InputFlags) RegisterSources(cmd *cobra.Command) {
	flags := cmd.Flags()
	ChoiceVar(cmd, &f.Example, "example", "", "load the embedded network `NAME`", fixtures.Names()...)
	flags.StringVar(&f.format, "format", "", "read files as `FORMAT` instead of detecting it")
	Complete(cmd, "format", WordsOf(format.Readable())...)
	flags.DurationVar(&f.fetchTimeout, "fetch-timeout", defaultFetchTimeout, "give up on a URL after `TIME`")
}

// Load reads the example and the files, later ones over earlier ones.
func (f *InputFlags) Load(cmd *cobra.Command, files []string) (*Input, error) {
	docs, err := f.Documents(cmd, files)
	if err != nil {
		return nil, err
	}
	s, err := load.Resolve(f.Options(cmd, files), docs...)
	if err != nil {
		return nil, err
	}
	Warn(cmd, s.Warnings...)
	return &Input{s}, nil
}

// Options returns the flags as package load takes them.
func (f *InputFlags) Options(cmd *cobra.Command, files []string) load.Options {
	opts := load.Options{From: f.from, NamesSuffice: f.NamesSuffice, OrganizationSuffices: f.OrganizationSuffices}
	opts.TopTier = func(net *quorum.Network) (quorum.NodeSet, error) {
		defer StartProgress(cmd).Stop()
		tier, err := analyze.TopTier(cmd.Context(), net, analyze.Options{})
		return tier.Nodes, err
	}
	for _, value := range f.self {
		opts.Owners = append(opts.Owners, owner(value, files))
	}
	for _, role := range []quorum.Role{quorum.Validator, quorum.Watcher} {
		if f.role == role.String() {
			opts.Role = role
		}
	}
	for _, how := range assumptions() {
		if f.Unknown == how.String() {
			opts.Unknown = &how
		}
	}
	return opts
}

func assumptions() []quorum.Unknown {
	return []quorum.Unknown{quorum.Offline, quorum.Mirror, quorum.Agreeable, quorum.Tier}
}

// owner reads NODES or NODES=FILE. Names and paths may hold "=" themselves, and a
// key in base64 ends with one, so the FILE is looked for among the arguments.
func owner(value string, files []string) load.Owner {
	for i := range len(value) {
		if rest := value[i+1:]; value[i] == '=' && slices.ContainsFunc(append(slices.Clip(files), "-"), func(file string) bool { return filepath.Clean(file) == filepath.Clean(rest) }) {
			return load.Owner{Nodes: value[:i], File: documentName(rest)}
		}
	}
	if nodes, file, _ := strings.Cut(value, "="); strings.ContainsAny(file, "./#") && !strings.Contains(file, "=") {
		return load.Owner{Nodes: nodes, File: documentName(file)}
	}
	return load.Owner{Nodes: value}
}

// Documents reads the example and the files.
func (f *InputFlags) Documents(cmd *cobra.Command, files []string) ([]*format.Document, error) {
	if _, err := format.Parse(f.format); err != nil {
		return nil, fmt.Errorf("--format: %w", err)
	}
	var docs []*format.Document
	if f.Example != "" {
		net, err := fixtures.Example(f.Example)
		if err != nil {
			return nil, err
		}
		docs = append(docs, &format.Document{Name: f.Example, Nodes: net.Nodes()})
	} else if len(files) == 0 {
		if NothingPiped(cmd) {
			return nil, fmt.Errorf("no input: give a FILE, pipe one in, or try '%s --example tier1'", cmd.CommandPath())
		}
		files = []string{"-"}
	}
	// Beside another input, a node's /info or log needs no quorum set of its own.
	opts := format.Options{
		Format: format.Format(f.format), Fields: f.Fields, Lenient: f.Lenient, ReportsSuffice: f.ReportsSuffice || len(docs)+len(files) > 1,
	}
	ctx, cancel := Linger(cmd.Context())
	defer cancel()
	for i, file := range files {
		if isStdin := func(file string) bool { return PathOf(file) == "-" }; isStdin(file) && slices.ContainsFunc(files[:i], isStdin) {
			return nil, errors.New("standard input can be read only once")
		}
		read, err := Await(ctx, func() ([]*format.Document, error) { return f.read(ctx, cmd, file, opts) })
		if Stopped(err) {
			return nil, StoppedError("stopped while reading " + inputName(file))
		} else if err != nil {
			return nil, err
		}
		docs = append(docs, read...)
	}
	return docs, nil
}

func (f *InputFlags) read(ctx context.Context, cmd *cobra.Command, file string, opts format.Options) ([]*format.Document, error) {
	file, opts.Part = filearg.Split(file)
	name, r, err := OpenInput(ctx, cmd, file, f.fetchTimeout)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	if f.EveryPart {
		return format.ReadAll(name, r, opts)
	}
	doc, err := format.Read(name, r, opts)
	return []*format.Document{doc}, err
}

// NothingPiped reports whether standard input is a terminal, or closed.
func NothingPiped(cmd *cobra.Command) bool {
	info, err := ProcessOf(cmd).Stdin.Stat()
	return err != nil || info.Mode()&os.ModeCharDevice != 0
}

// PathOf returns the FILE of FILE#NAME.
func PathOf(argument string) string {
	file, _ := filearg.Split(argument)
	return file
}

// documentName is the name of the document that an argument gives.
func documentName(argument string) string {
	file, part := filearg.Split(argument)
	return strings.TrimSuffix(inputName(file)+"#"+part, "#")
}
