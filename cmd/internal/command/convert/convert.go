// Package convert is the command that writes another format.
package convert

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/outfile"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

type convertFlags struct {
	files                      cli.InputFlags
	to, node, encoding, output string
	normalize, hash            bool
}

// New returns the convert command.
func New() *cobra.Command {
	f := convertFlags{files: cli.InputFlags{NamesSuffice: true}}
	cmd := &cobra.Command{
		Use:   "convert --to FORMAT [FILE...]",
		Short: "Write the input in another format",
		Long: `Convert writes a network, or one node's quorum set, in another format. A
quorum set that the format cannot express is an error.

Networks:   native, stellarbeat, python-fbas, core-json
One set:    core-cfg (a [QUORUM_SET] stanza), slices-json, draft-xdr, live-xdr

Unknown quorum sets stay unknown unless --unknown mirror is given.`,
		Example: `  quorate convert nodes.json --to native -o network.toml
  quorate convert nodes.json stellar-core.cfg --self "SDF 1" --to core-json
  quorate convert --example tier1 --node alder-1 --to draft-xdr --encoding hex`,
		RunE: f.run,
	}
	f.files.Register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.to, "to", "", "write `FORMAT`: "+cli.Either(cli.WordsOf(format.Writable())))
	cli.Complete(cmd, "to", cli.WordsOf(format.Writable())...)
	flags.StringVar(&f.node, "node", "", "write the set of `NODE`, for a format that holds one")
	cli.ChoiceVar(cmd, &f.encoding, "encoding", "", "write XDR or its hash in `ENCODING` (default base64)", "base64", "hex", "binary")
	flags.BoolVar(&f.hash, "hash", false, "write the SHA-256 of the XDR instead")
	flags.BoolVar(&f.normalize, "normalize", false, "sort and fold each set as stellar-core does before it advertises one")
	flags.StringVarP(&f.output, "output", "o", "", "write to `FILE` instead of standard output")
	flags.StringSliceVar(&f.files.Fields, "keep", nil, "also keep these `FIELDS` of a snapshot's nodes")
	return cli.AsListing(cmd)
}

func (f *convertFlags) target() (format.Format, error) {
	to, err := format.Parse(f.to)
	switch writable := cli.WordsOf(format.Writable()); {
	case strings.EqualFold(f.to, "xdr"): // Parse tells the two apart
		return to, fmt.Errorf("--to: %w", err)
	case !slices.Contains(writable, string(to)):
		return to, errors.New("--to needs a format that can be written: " + cli.Either(writable) + cli.Suggest(f.to, writable))
	case !to.IsXDR() && (f.hash || f.encoding != ""):
		return to, errors.New("--encoding and --hash go with draft-xdr and live-xdr")
	case f.node != "" && !to.OneSet():
		return to, fmt.Errorf("%s holds a whole network, so --node does not apply; --from keeps what one node trusts", to)
	}
	return to, nil
}

func (f *convertFlags) run(cmd *cobra.Command, args []string) error {
	to, err := f.target()
	if err != nil {
		return err
	}
	// An assumption written to a file would later be read as a fact.
	f.files.Unknown = cmp.Or(f.files.Unknown, "offline")
	in, err := f.files.Load(cmd, args)
	if err != nil {
		return err
	}
	for _, field := range f.files.Fields {
		if _, err := in.Network.GroupBy(field); err != nil {
			cli.Warn(cmd, fmt.Sprintf("--keep: no node has the field %q", field))
		}
	}
	opts := format.WriteOptions{Format: to, Date: in.Date, NetworkID: in.NetworkID, Warn: func(message string) { cli.Warn(cmd, message) }}
	if f.node != "" || !in.Self.Empty() {
		v, err := in.SubjectOf(f.node)
		if err != nil {
			return err
		}
		opts.Node = in.Network.Node(v).ID
	}
	if !to.OneSet() && in.Unknown == quorum.Offline && in.OwnFilesOnly() {
		cli.Warn(cmd, "only one node's quorum set is known; --unknown mirror writes it for the others too")
	}
	if f.normalize {
		in.Network = in.Network.Normalize()
	}
	var buf bytes.Buffer
	if err := format.Write(&buf, in.Network, opts); err != nil {
		return err
	}
	return cli.WriteOutput(cmd, f.output, outfile.Conversion, outfile.Bytes(f.encode(to, buf.Bytes())))
}

func (f *convertFlags) encode(to format.Format, data []byte) []byte {
	if f.hash {
		sum := sha256.Sum256(data)
		data = sum[:]
	}
	switch {
	case !to.IsXDR() || f.encoding == "binary":
		return data
	case f.encoding == "hex":
		return append(hex.AppendEncode(nil, data), '\n')
	}
	return append(base64.StdEncoding.AppendEncode(nil, data), '\n')
}
