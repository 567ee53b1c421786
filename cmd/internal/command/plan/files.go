package plan

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/plan"
	"github.com/quorate/quorate/cmd/internal/cli"
	"github.com/quorate/quorate/cmd/internal/outfile"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

const recordName = "plan.json"

// stepFiles are the paths at which one step was written.
type stepFiles struct {
	file, notice string
	configs      map[string]string // by the node's key
	manual       quorum.NodeSet    // the nodes whose config has a [QUORUM_SET]
}

// write writes the record of a plan, and the files of each step, all or none.
func write(cmd *cobra.Command, folder string, r *result) error {
	files := []outfile.File{{Path: filepath.Join(folder, recordName), Kind: outfile.Report, Write: r.WriteRecord}}
	var warnings []string
	for i := range r.Steps {
		step, stem := &r.Steps[i], filepath.Join(folder, fmt.Sprint("step-", i+1))
		whole := outfile.File{Path: stem + ".toml", Kind: outfile.Network, Write: step.Write}
		if step.Config != "" {
			whole.Path, whole.Kind = stem+".cfg", outfile.Private
		}
		if step.SeedLeftOut {
			warnings = append(warnings, whole.Path+" has a comment in place of NODE_SEED; put the line back, or the node starts with another key")
		}
		r.files[i] = stepFiles{file: whole.Path, notice: stem + ".txt", configs: map[string]string{}}
		configs, lacking := r.configFiles(i, stem)
		notice := outfile.File{Path: r.files[i].notice, Kind: outfile.Report, Write: outfile.Bytes(r.notice(i))}
		files, warnings = append(append(files, whole, notice), configs...), append(warnings, lacking...)
	}
	for i := range files {
		files[i].Flag = "-o"
	}
	if err := refuseLeftovers(folder, files); err != nil {
		return err
	}
	if err := cli.Outputs(cmd).WriteInto(folder, files...); err != nil {
		return err
	}
	cli.Warn(cmd, warnings...)
	return nil
}

// configFiles makes each node's config for a step, and a warning for those that can have none.
func (r *result) configFiles(i int, folder string) (files []outfile.File, warnings []string) {
	step, paths := &r.Steps[i], &r.files[i]
	names := outfile.NodeNames(r.net, r.Nodes)
	for _, target := range step.Targets {
		var lacking quorum.NodeSet
		var why error
		for v := range target.Nodes.All() {
			id := r.net.Node(v).ID
			if id == format.Unnamed {
				paths.configs[id] = paths.file // the step's config is this node's own
				continue
			}
			config, err := step.ConfigOf(v)
			if err != nil {
				lacking, why = lacking.Union(quorum.NewNodeSet(v)), err
				continue
			}
			if paths.configs[id] = filepath.Join(folder, names[v]+".cfg"); config.Manual {
				paths.manual.Add(v)
			}
			files = append(files, outfile.File{Path: paths.configs[id], Kind: outfile.Network, Write: outfile.Bytes(config.Text)})
		}
		// A model whose nodes have no keys is not meant to be deployed.
		if why != nil && target.Hash != "" {
			warnings = append(warnings, fmt.Sprintf("step %d has no config for %s: %v", i+1, prose.Brief(r.net, lacking, 4), why))
		}
	}
	return files, warnings
}

// refuseLeftovers stops a file of another plan from passing for one of this.
func refuseLeftovers(folder string, files []outfile.File) error {
	stepName := regexp.MustCompile(`(?i)^step-\d+(\.(cfg|toml|txt)|/[^/]+\.cfg)$`)
	for _, pattern := range []string{"*", "*/*"} {
		names, _ := fs.Glob(os.DirFS(folder), pattern) // the folder need not exist yet
		for _, name := range names {
			path := filepath.Join(folder, name)
			if stepName.MatchString(name) && !slices.ContainsFunc(files, func(f outfile.File) bool { return f.Path == path }) {
				return fmt.Errorf("%s is left from another plan, and would pass for a step of this one; remove it", path)
			}
		}
	}
	return nil
}

// notice is the text that a coordinator sends round for a step.
func (r *result) notice(i int) string {
	var b bytes.Buffer
	p, step, paths := render.NewPrinter(&b, r.net), &r.Steps[i], r.files[i]
	p.Line("Step %d of %d of the change of quorum sets\n", i+1, len(r.Steps))
	if i > 0 {
		p.Line("Do not start until the coordinator confirms that every node has finished step %d.", i)
	}
	p.Line("Within this step, nodes may switch in any order.\n")
	r.describe(p, step, render.Review{Verbose: true})
	if len(paths.configs) > 0 && paths.configs[format.Unnamed] == "" {
		p.Line("\nThe quorum part of each node's config is in the folder step-%d. Put it in place of the present one, and restart.", i+1)
	}
	if !paths.manual.Empty() {
		p.Line("These have a [QUORUM_SET] in this step, and no [[VALIDATORS]]: %s", p.Briefly(paths.manual, quorum.MaxNodes))
	}
	for _, target := range step.Targets {
		if hash, err := base64.StdEncoding.DecodeString(target.Hash); err == nil && len(hash) > 0 {
			p.Line("\nExpect the quorum set hash %s, which a node's /quorum shows as %x, of: %s",
				target.Hash, hash[:3], p.Briefly(target.Nodes, quorum.MaxNodes))
		}
	}
	return text.Uncoloured(b.String())
}

// describe says what a step changes, and who must be running for it.
func (r *result) describe(p *render.Printer, step *plan.Step, review render.Review) {
	if !step.First.Empty() {
		p.Line("These must be validating first: %s", p.Briefly(step.First, review.Most(8)))
	}
	p.Changes(review, step.Diff)
	if !step.Last.Empty() {
		p.Line("These must go on validating until the step is finished: %s", p.Briefly(step.Last, review.Most(8)))
	}
}
