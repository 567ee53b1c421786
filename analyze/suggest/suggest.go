// Package suggest writes the quorum part of a stellar-core.cfg, from the top tier of a
// snapshot or from organisations' stellar.toml files. What it writes has been read back,
// linted and audited.
package suggest

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/stored"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
)

// Options shape the config. The zero value asks for a watcher's.
type Options struct {
	// Self names the validator whose config it is. It may be a key that no input has.
	// An organisation of several validators asks for the config of each.
	Self string
	// HomeDomain is that of Self, where the input does not give it.
	HomeDomain string

	// Add and Drop name organisations, or single validators.
	Add, Drop []string
	// Ratings give organisations another quality than they would get.
	Ratings []Rating

	// Now is the present time, by which a snapshot's age is judged. If it is zero, the clock gives it.
	Now    time.Time
	Engine analyze.Engine
	// NoReplay leaves the forks and halts of the audit unconfirmed.
	NoReplay bool
}

// A Rating is the quality of one organisation.
type Rating struct {
	Organization string
	Quality      quorum.Quality
}

// A Suggestion is a config, and the audit of it.
type Suggestion struct {
	// Config is the text. It is "" if the audit has an error, or was not finished.
	Config string
	// Configs has the text for each validator of Options.Self, by key. Config is one of them, and
	// they all give one set. It is nil for a watcher, and where Config is "".
	Configs map[string]string
	// Organization says that Options.Self named an organisation of several validators.
	Organization bool
	// EndsHalt says that the network is halted now, and has a quorum once the top tier adopts the set.
	// Situation and Report are then those of the network after that.
	EndsHalt bool
	Hash     string    // of its quorum set, in base64
	Date     time.Time // of the snapshot, or zero

	Situation *load.Situation // the inputs with the config laid over them
	Report    *audit.Report
	Warnings  []string // what was chosen on the user's behalf
}

// name is what findings call the config.
const name = "the suggested config"

// Config suggests a config for the top tier of any snapshot among the documents, and for
// the organisation of each stellar.toml.
func Config(ctx context.Context, opts Options, docs ...*format.Document) (*Suggestion, error) {
	if i := slices.IndexFunc(docs, stored.IsCoreConfig); i >= 0 {
		return nil, fmt.Errorf("%s is a config already; 'quorate fix --trust-new' brings one up to date", docs[i].Name)
	}
	source, err := load.Resolve(load.Options{NamesSuffice: true, Unknown: new(quorum.Offline)}, docs...)
	if err != nil {
		return nil, err
	}
	if opts.Now.IsZero() {
		opts.Now = time.Now()
	}
	r := &roster{Situation: source, known: edits.NewDirectory(ctx, source.Documents, opts.Now), warnings: source.Warnings}
	if err := r.choose(ctx, opts); err != nil {
		return nil, err
	}
	s, err := r.test(ctx, opts)
	// An organisation that nobody else counts on may be too much for the top level.
	if own := r.own; err == nil && s.Config == "" && s.Report.Settled() && own != nil && own.newcomer && own.quality > quorum.Medium {
		own.quality = quorum.Medium
		r.warnf("%s is rated MEDIUM, since the audit fails with it at HIGH", own.domain)
		s, err = r.test(ctx, opts)
	}
	if err != nil || s.Config == "" {
		return s, err
	}
	if err := r.compare(ctx, s, opts); err != nil || s.Config == "" || r.self == "" {
		return s, err
	}
	return r.forEach(ctx, s, opts)
}

// forEach gives a suggestion the config of each validator, or returns the first suggestion that fails.
func (r *roster) forEach(ctx context.Context, s *Suggestion, opts Options) (*Suggestion, error) {
	configs := map[string]string{r.self: s.Config}
	for v := range r.team.All() {
		if r.Network.Node(v).ID == r.self {
			continue
		}
		r.self, r.own.nodes = r.Network.Node(v).ID, r.team.Minus(quorum.NewNodeSet(v))
		one, err := r.test(ctx, opts)
		if err != nil || one.Config == "" {
			return one, err
		}
		configs[r.self] = one.Config
	}
	s.Configs = configs
	return s, nil
}

// compare warns of what diff would say of the way from the set that the node has now.
func (r *roster) compare(ctx context.Context, s *Suggestion, opts Options) error {
	adopters := r.Network.Indexes(slices.Values(s.Situation.Own().Selves()))
	if adopters.Intersect(r.Network.Select((*quorum.Node).HasSet)).Empty() {
		return nil
	}
	change, err := load.ResolveChange(load.Options{}, s.Situation.Documents...)
	if err != nil {
		return err
	}
	request := audit.Request{Options: audit.Options{Engine: opts.Engine, Now: opts.Now, NoReplay: true}}
	comparing, err := audit.NewOptions(change.Both, request)
	if err != nil {
		return err
	}
	d, err := audit.Compare(ctx, change.Before.Network, change.After.Network, comparing)
	if err != nil {
		return err
	}
	for _, f := range d.Findings {
		if f.Severity == audit.Error {
			s.Warnings = append(s.Warnings, fmt.Sprintf("'quorate diff' fails the change to this config with %s: %s", f.Rule, f.Message))
		}
	}
	if s.Report.Unfinished = append(s.Report.Unfinished, d.Unfinished...); !s.Report.Settled() {
		s.Config = ""
	}
	return nil
}

// test writes the config, reads it back and audits it among the inputs.
func (r *roster) test(ctx context.Context, opts Options) (*Suggestion, error) {
	body, err := r.body()
	if err != nil {
		return nil, err
	}
	doc, err := format.Read(name, strings.NewReader(body), format.Options{Format: format.CoreConfig})
	if err != nil {
		return nil, fmt.Errorf("the names in the input do not make a config: %w", err)
	}
	alone, owners := doc.WithRole(quorum.Watcher), []load.Owner{{Nodes: "top-tier", File: name}}
	if r.self != "" {
		// The file is that of self, so the fellows that adopt it too come second.
		alone = doc.WithSelf(r.self).WithSelf(append(r.Network.IDs(r.unstarted().Union(r.team)), r.self)...)
		doc, owners = alone, append(owners, load.Owner{Nodes: strings.Join(alone.Selves(), ","), File: name})
	}
	s, err := r.audit(ctx, opts, alone, nil)
	if err != nil {
		return nil, err
	}
	// No one node's config ends a halt, so it is judged as the top tier's.
	if r.tier != nil && !passes(s.Report) && passes(s.Report, rule.HaltedNow.Name) {
		together, err := r.audit(ctx, opts, doc, owners)
		if err != nil {
			return nil, err
		}
		if passes(together.Report) || !together.Report.Settled() {
			s, together.EndsHalt = together, passes(together.Report)
		}
	}
	if passes(s.Report) {
		s.Config = r.header(s) + body
	}
	return s, nil
}

func passes(report *audit.Report, ignoring ...string) bool {
	outcome, _, _ := audit.Gate{Ignore: ignoring}.Judge(report.Findings, report.Diligence)
	return outcome == audit.Pass
}

// audit lays the config over the inputs, as that of any owners, and audits the result.
func (r *roster) audit(ctx context.Context, opts Options, doc *format.Document, owners []load.Owner) (_ *Suggestion, err error) {
	loading := load.Options{Owners: owners}
	loading.TopTier = func(net *quorum.Network) (quorum.NodeSet, error) { return net.Indexes(slices.Values(r.tier)), nil }
	s := &Suggestion{Date: r.Date, Warnings: r.warnings, Organization: !r.team.Empty()}
	if s.Situation, err = load.Resolve(loading, append(slices.Clip(r.Documents), doc)...); err != nil {
		return nil, err
	}
	request := audit.Request{Options: audit.Options{Engine: opts.Engine, Now: opts.Now, NoReplay: opts.NoReplay}, NodeName: r.self}
	auditing, err := audit.NewOptions(s.Situation, request)
	if err != nil {
		return nil, err
	}
	// Fellows that are assumed to run the config too do not own it.
	own, _ := s.Situation.Network.Index(auditing.Node)
	s.Situation.Self = quorum.NewNodeSet(own)
	if s.Hash, err = s.Situation.Hash(own); err != nil {
		return nil, err
	}
	if s.Report, err = audit.Run(ctx, s.Situation.Network, auditing); err != nil {
		return nil, err
	}
	// The lines of a text that is yet to get its header would mislead.
	for i := range s.Report.Findings {
		if f := &s.Report.Findings[i]; f.File == name {
			f.File, f.Line, f.Remedy = "", 0, nil
		}
	}
	return s, nil
}
