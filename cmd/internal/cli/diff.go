package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

type diffFlags struct{ reviewFlags }

func newDiff() *cobra.Command {
	var f diffFlags
	cmd := &cobra.Command{
		Use:   "diff OLD... NEW",
		Short: "What does a change do, and is its rollout safe?",
		Long: `Diff lists what changes in meaning, gives the verdict and margins before and
after, and checks every mixture of old and new configs in between.

The last file is NEW; the others, or --example, make OLD. A NEW that is one node's
config is laid over OLD, for the nodes of --self. A snapshot replaces OLD.

Exit codes: 0 safe, 1 a stage is split or has no quorum, or a margin shrinks,
3 undecided. With --min-blocking or --min-splitting, that margin may shrink as
far as N.`,
		Example: `  quorate diff nodes.json stellar-core.cfg --self www.stellar.org
  quorate diff nodes.json old.cfg new.cfg --self "SDF 1"
  quorate diff today.toml plan.toml --by org --min-splitting 3`,
		RunE: f.run,
	}
	f.register(cmd)
	return cmd
}

func (f *diffFlags) run(cmd *cobra.Command, args []string) error {
	if len(args) == 0 || len(args) == 1 && f.files.example == "" {
		return errors.New("diff needs two inputs: OLD NEW, or --example NAME NEW")
	}
	if err := f.prepare(); err != nil {
		return err
	}
	before, after, err := f.load(cmd, args)
	if err != nil {
		return err
	}
	// Flags may name a node of either side.
	union := *after
	if union.net, err = unite(before.net, after.net); err != nil {
		return err
	}
	if union.findSelf(); union.unknown == quorum.Offline {
		union.unknown = before.unknown
	}
	opts, review, err := f.resolve(cmd, &union)
	if err != nil {
		return err
	}
	bar := startProgress(cmd)
	result, err := audit.Compare(cmd.Context(), before.net, after.net, opts)
	if bar.stop(); err != nil {
		return err
	}
	d := &render.Diff{Review: review, Diff: result}
	var code exitCode
	if d.Outcome, code = judge(result.Findings, "error", result.Diligence); f.json {
		err = render.JSON(cmd.OutOrStdout(), render.DiffJSON(union.net, d))
	} else {
		render.NewPrinter(cmd.OutOrStdout(), union.net).Diff(d)
	}
	return code.after(err)
}

// unite returns the nodes of two aligned networks, each as it is last known.
func unite(before, after *quorum.Network) (*quorum.Network, error) {
	nodes := after.Nodes()
	for v := range nodes {
		if was := before.Node(v); nodes[v].QuorumSet == nil {
			nodes[v].QuorumSet, nodes[v].Assumed = was.QuorumSet, was.Assumed
		}
		if nodes[v].Status == quorum.Unreported {
			nodes[v].Status = before.Node(v).Status
		}
	}
	return quorum.New(nodes)
}

// load returns both sides, aligned.
func (f *diffFlags) load(cmd *cobra.Command, args []string) (before, after *input, err error) {
	docs, err := f.files.documents(cmd, args)
	if err != nil {
		return nil, nil, err
	}
	warnDocuments(cmd, docs)
	oldDocs, newDocs, err := sides(docs)
	if err != nil {
		return nil, nil, err
	}
	before, after = &input{docs: oldDocs, from: f.files.from}, &input{docs: newDocs, from: f.files.from}
	for _, in := range []*input{after, before} {
		if in.net, err = merge(in.docs); err != nil {
			return nil, nil, err
		}
		in.findSelf()
		how := f.files.unknown
		if how == "mirror" && in.own() == nil && (before.own() != nil || after.own() != nil) {
			how = "offline" // only the other side has a set to copy
		}
		if err := in.assume(how); err != nil {
			return nil, nil, err
		}
	}
	// An earlier version of an unnamed config is meant to be the same node.
	if after.unknown != quorum.Mirror {
		(&input{net: after.net, docs: newDocs[len(newDocs)-1:]}).warnUnnamed(cmd)
	}
	if before.net, after.net, err = audit.Align(before.net, after.net); err != nil || f.files.from == "" {
		return before, after, err
	}
	return before, after, f.narrow(before, after)
}

// narrow keeps what --from trusts in any mixture.
func (f *diffFlags) narrow(before, after *input) error {
	after.findSelf()
	keep, err := after.nodes("--from", []string{f.files.from})
	if err != nil {
		return err
	}
	for n := 0; n < keep.Len(); {
		n, keep = keep.Len(), after.net.Trusted(before.net.Trusted(keep))
	}
	before.net, after.net = before.net.Subnetwork(keep), after.net.Subnetwork(keep)
	return nil
}

// sides divides the documents between OLD and NEW.
func sides(docs []*format.Document) (before, after []*format.Document, err error) {
	before, last := slices.Clone(docs[:len(docs)-1]), docs[len(docs)-1]
	if !givesSets(last, nil) {
		return nil, nil, fmt.Errorf("%s has no quorum set, so it cannot be NEW; give names and organisations before it", last.Name)
	}
	if err := needSets(before); err != nil {
		return nil, nil, err
	}
	if last.Self == "" || givesSets(last, last.Selves()) {
		// A snapshot replaces all but the files that only lend names.
		after = slices.DeleteFunc(slices.Clone(before), func(d *format.Document) bool { return givesSets(d, nil) })
		return before, append(after, last), nil
	}
	// Two versions of a config are the same node's, though only one may say whose.
	if old := (&input{docs: before}).own(); old != nil && last.Self == format.Unnamed {
		last = last.WithSelf(old.Selves()...)
	} else if old != nil && old.Self == format.Unnamed {
		before[slices.Index(before, old)] = old.WithSelf(last.Selves()...)
	}
	// The validators that the config comes to trust exist already.
	peers := &format.Document{Name: last.Name}
	for _, n := range last.Nodes {
		if !slices.Contains(last.Selves(), n.ID) {
			peers.Nodes = append(peers.Nodes, quorum.Node{ID: n.ID})
		}
	}
	return append(slices.Clone(before), peers), append(before, last), nil
}

// givesSets reports whether a document has a quorum set for any node but these.
func givesSets(doc *format.Document, except []string) bool {
	return slices.ContainsFunc(doc.Nodes, func(n quorum.Node) bool { return n.QuorumSet != nil && !slices.Contains(except, n.ID) })
}
