// Package fix is the command that mends a config.
package fix

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/outfile"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/internal/stellar/stored"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

type fixFlags struct {
	cli.ReviewFlags
	write, trustNew bool
}

// New returns the fix command.
func New() *cobra.Command {
	var f fixFlags
	cmd := &cobra.Command{
		Use:   "fix [FILE...] CONFIG",
		Short: "Mend a config, with edits that were tested",
		Long: `Fix prints a unified diff that mends what lint and audit find in a config. Each
edit is linted and audited first, and none adds an error or splits the network.
Give a snapshot before the config, so that the edits are tested in the network.

The diff goes to standard output, and the explanation to standard error. No key
is added without --trust-new.

Exit codes: 0 no error is left after the edits, 1 an error is left, 3 undecided.`,
		Example: `  quorate fix stellar-core.cfg
  quorate fix nodes.json stellar-core.cfg --self "SDF 1" --trust-new --write`,
		RunE: f.run,
	}
	f.Register(cmd)
	flags := cmd.Flags()
	flags.BoolVar(&f.write, "write", false, "make the edits in CONFIG, all of them or none")
	flags.BoolVar(&f.trustNew, "trust-new", false, "also add keys: follow rotated keys and the top tier's changes")
	flags.Lookup("ignore").Usage = "neither mend nor report the findings of these `RULES` (separated by commas)"
	return cmd
}

func (f *fixFlags) run(cmd *cobra.Command, args []string) error {
	path := "-"
	if len(args) > 0 {
		path = cli.PathOf(args[len(args)-1])
	}
	if f.write && (path == "-" || cli.IsURL(path)) {
		return errors.New("--write needs the config as a file, given last")
	}
	if err := f.Prepare(cmd); err != nil {
		return err
	}
	r := &result{}
	net, opts, err := f.load(cmd, args, r)
	if err != nil {
		return err
	}
	bar := cli.StartProgress(cmd)
	r.Mending, err = audit.Fix(cmd.Context(), net, audit.FixOptions{Options: opts, TrustNew: f.trustNew, Ignore: f.Ignored()})
	if bar.Stop(); err != nil {
		return err
	}
	code := f.Judge(&r.Review, &r.Left, r.Diligence)
	if r.written = f.write && r.Edits != nil && r.Settled(); r.written {
		if err := rewrite(cmd, path, r.Mending); err != nil {
			return err
		}
	}
	if f.JSON {
		return code.After(render.JSON(cmd.OutOrStdout(), r.json()))
	}
	r.crlf = endsInCRLF(path)
	r.diff(cmd.OutOrStdout())
	err = cli.Flush(cmd)
	r.explain(render.NewPrinter(cmd.ErrOrStderr(), r.Network), f.write, cli.Now(cmd))
	return code.After(err)
}

// load returns no network for a config whose quorum set cannot be told. Its faults are
// findings then, and not bad input.
func (f *fixFlags) load(cmd *cobra.Command, args []string, r *result) (*quorum.Network, audit.Options, error) {
	f.Files.Lenient = true
	docs, err := f.Files.Documents(cmd, args)
	if err != nil {
		return nil, audit.Options{}, err
	}
	config := docs[len(docs)-1]
	if !stored.IsCoreConfig(config) {
		return nil, audit.Options{}, fmt.Errorf("%s is not a stellar-core.cfg; give the config to mend last", config.Name)
	}
	config.Warnings = config.Assumed() // the others are findings too
	r.alone = !slices.ContainsFunc(docs, func(d *format.Document) bool { return !stored.IsCoreConfig(d) && d.HasSets() })
	if _, unreadable := format.Merge(config); unreadable != nil {
		docs, warnings, err := load.Separately(f.Files.Options(cmd, args), docs...)
		cli.Warn(cmd, warnings...)
		return nil, audit.Options{Documents: docs, Now: cli.Now(cmd)}, err
	}
	s, err := load.Resolve(f.Files.Options(cmd, args), docs...)
	if err != nil {
		return nil, audit.Options{}, err
	}
	cli.Warn(cmd, s.Warnings...)
	opts, review, err := f.Resolve(cmd, &cli.Input{Situation: s})
	r.Review, r.date, r.before = review, s.Date, s.Network
	return s.Network, opts, err
}

func rewrite(cmd *cobra.Command, path string, m *audit.Mending) error {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return fmt.Errorf("cannot edit %s: it is not a plain file", path)
	}
	data, err := os.ReadFile(path)
	if err == nil {
		data, err = m.Apply(data)
	}
	if err != nil {
		return err
	}
	return cli.Outputs(cmd).Write(outfile.File{Flag: "--write", Path: path, Kind: outfile.Edited, Write: outfile.Bytes(data)})
}

// endsInCRLF reports whether patch would need the diff's lines to end so.
func endsInCRLF(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	data, _ := os.ReadFile(path)
	end := slices.Index(data, '\n')
	return end > 0 && data[end-1] == '\r'
}
