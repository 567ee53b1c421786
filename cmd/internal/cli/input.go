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

	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// inputFlags say how the FILE arguments become a network.
type inputFlags struct {
	example      string
	format       string
	self         []string
	role         string
	fetchTimeout time.Duration
	unknown      string
	from         string
	fields       []string // attributes that --by needs
	lenient      bool     // read on past a config's faults, which lint lists
	namesSuffice bool     // take an input that only names nodes
}

// An input is a situation, with flags resolved against it.
type input struct{ *load.Situation }

func (f *inputFlags) register(cmd *cobra.Command) {
	f.registerFiles(cmd)
	flags := cmd.Flags()
	choiceVar(cmd, &f.unknown, "unknown", "", "take nodes with an unknown quorum set to be `HOW`", "offline", "mirror", "agreeable", "tier")
	flags.StringVar(&f.from, "from", "", "keep only what `NODE` transitively trusts")
}

// registerFiles adds the flags that documents needs.
func (f *inputFlags) registerFiles(cmd *cobra.Command) {
	flags := cmd.Flags()
	choiceVar(cmd, &f.example, "example", "", "load the embedded network `NAME`", fixtures.Names()...)
	flags.StringVar(&f.format, "format", "", "read files as `FORMAT` instead of detecting it")
	flags.StringArrayVar(&f.self, "self", nil, "the config is that of `NODES`, which adopt it together; with several configs, write NODES=FILE")
	choiceVar(cmd, &f.role, "role", "", "take the config's node to have this `ROLE`, whatever the config says", "validator", "watcher")
	flags.DurationVar(&f.fetchTimeout, "fetch-timeout", defaultFetchTimeout, "give up on a URL after `TIME`")
}

// load reads the example and the files, later ones over earlier ones.
func (f *inputFlags) load(cmd *cobra.Command, files []string) (*input, error) {
	docs, err := f.documents(cmd, files)
	if err != nil {
		return nil, err
	}
	s, err := load.Resolve(f.options(files), docs...)
	if err != nil {
		return nil, err
	}
	warn(cmd, s.Warnings...)
	return &input{s}, nil
}

func (f *inputFlags) options(files []string) load.Options {
	opts := load.Options{From: f.from, NamesSuffice: f.namesSuffice}
	for _, value := range f.self {
		opts.Owners = append(opts.Owners, owner(value, files))
	}
	for _, role := range []quorum.Role{quorum.Validator, quorum.Watcher} {
		if f.role == role.String() {
			opts.Role = role
		}
	}
	for _, how := range assumptions() {
		if f.unknown == how.String() {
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
			return load.Owner{Nodes: value[:i], File: inputName(rest)}
		}
	}
	if nodes, file, _ := strings.Cut(value, "="); strings.ContainsAny(file, "./") && !strings.Contains(file, "=") {
		return load.Owner{Nodes: nodes, File: inputName(file)}
	}
	return load.Owner{Nodes: value}
}

// documents reads the example and the files.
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
	return docs, nil
}

func (f *inputFlags) read(ctx context.Context, cmd *cobra.Command, file string) (*format.Document, error) {
	name, r, err := openInput(ctx, cmd, file, f.fetchTimeout)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return format.Read(name, r, format.Options{Format: format.Format(f.format), Fields: f.fields, Lenient: f.lenient})
}
