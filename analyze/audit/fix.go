package audit

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/quorate/quorate/analyze/internal/advise"
	"github.com/quorate/quorate/analyze/internal/checks"
	"github.com/quorate/quorate/analyze/internal/lint"
	"github.com/quorate/quorate/analyze/internal/memo"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/container"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
)

// FixOptions say what [Fix] may do. The config is the last of Documents.
type FixOptions struct {
	Options
	// TrustNew allows edits that add a key, which is a choice of whom to trust.
	TrustNew bool
	// Ignore names the rules whose findings are left alone.
	Ignore []string
}

// A Mending is what [Fix] did to a config in memory.
type Mending struct {
	Diligence
	File    string
	Edits   []Edit
	Applied []Finding // each with the Fix that was made; a Line is that of the old text
	Left    []Finding // of an audit of the result; a Line is that of the new text

	Network *quorum.Network // with the config as it is now; nil if none was given
	After   *Standing       // of Network

	// ByHand says why some tested remedies are among the findings that are Left: the file
	// around the config cannot take their edits. Otherwise it is "".
	ByHand string

	draft *cfgedit.Draft
	frame *container.Frame
}

// Fix applies tested remedies to a config until none is left, so a second run changes
// nothing. No remedy adds an error or a split. With a nil network, the config is only
// linted. A result that is not Settled should not be written.
func Fix(ctx context.Context, net *quorum.Network, opts FixOptions) (*Mending, error) {
	docs := opts.Documents
	if len(docs) == 0 || corecfg.Of(docs[len(docs)-1]) == nil {
		return nil, errors.New("the last file must be the stellar-core.cfg to mend")
	}
	config := docs[len(docs)-1]
	if net != nil && opts.Node == "" && !net.Indexes(slices.Values([]string{config.Self})).Empty() {
		opts.Node = config.Self
	}
	ctx = memo.With(ctx)
	adviser := newAdviser(ctx, opts.internal())
	state := advise.NewState(docs, lint.One(config, docs, adviser.Known))
	if net != nil {
		first, err := checks.Trial(ctx, net, opts.internal(), adviser.Known, nil)
		if err != nil {
			return nil, err
		}
		state.InNetwork(net, opts.internal(), auditOf(first))
		auditDrafts(adviser, first)
		adviser.Stopped = !isFinished(first)
	}
	m := &Mending{}
	m.File, m.frame = outerFile(docs, config.Name)
	mends := func(r *rule.Rule) bool { return !Gate{Ignore: opts.Ignore}.ignores(r.Name) }
	state, applied := adviser.Apply(state, advise.Limits{File: config.Name, TrustNew: opts.TrustNew, Mends: mends, Takes: m.takes})
	m.Applied, m.draft, m.Network = publish(docs, applied), state.Draft(config.Name), state.Net
	m.Edits = publishEdits(m.edits())
	if net == nil {
		m.Left = LintAt(opts.Now, state.Docs...)
	} else {
		report, err := run(ctx, state.Net, state.Opts)
		if err != nil {
			return nil, err
		}
		m.Left, m.After, m.Diligence = report.Findings, &report.Standing, report.Diligence
	}
	if adviser.Stopped && !slices.Contains(m.Unfinished, adviceTopic) {
		m.Unfinished = append(m.Unfinished, adviceTopic)
	}
	return m, nil
}

// takes reports whether the file can be given the edits of a draft.
func (m *Mending) takes(draft *cfgedit.Draft) bool {
	_, ok := cfgedit.Framed(draft.Edits(), m.frame)
	if !ok {
		m.ByHand = cmp.Or(m.frame.Fixed, "a shell or a template engine would act on a line that has to change")
	}
	return ok
}

func (m *Mending) edits() []cfgedit.Edit {
	edits, _ := cfgedit.Framed(m.draft.Disclosed(), m.frame)
	return edits
}

// Diff writes the edits as a unified diff, with lines that end in LF. It shows only what is
// known to be no secret, such as keys, names, thresholds and plain URLs.
func (m *Mending) Diff() string {
	diff, _ := m.draft.Diff(m.File, m.frame)
	return diff
}

// Withholds reports whether [Mending.Diff] lacks part of an edited line, so that patch cannot apply it.
func (m *Mending) Withholds() bool {
	_, withheld := m.draft.Diff(m.File, m.frame)
	return withheld
}

// Apply makes the edits in the bytes that the config was read from. Comments, order, line
// ends and the encoding stay. It fails unless the result reads as the text that was tested.
func (m *Mending) Apply(file []byte) ([]byte, error) {
	patched, err := cfgedit.Patch(file, m.edits())
	if err != nil {
		return nil, fmt.Errorf("cannot edit %s: %w", m.File, err)
	}
	opts := format.Options{Format: format.CoreConfig, Lenient: true}
	if m.frame != nil {
		opts.Part = m.frame.Name
	}
	doc, err := format.Read(m.File, bytes.NewReader(patched), opts)
	if err != nil || !m.draft.Reads(corecfg.Of(doc).Text) {
		return nil, fmt.Errorf("cannot edit %s: it has changed since it was read, or it mixes line ends or encodings", m.File)
	}
	return patched, nil
}
