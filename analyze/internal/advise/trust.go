package advise

import (
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/edits"
	"github.com/quorate/quorate/analyze/internal/finding"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/load"
)

// only returns the keys that one set has and another lacks.
func only(set, other *quorum.Set) []string {
	kept := slices.Collect(other.Members())
	return slices.DeleteFunc(slices.Collect(set.Members()), func(id string) bool { return slices.Contains(kept, id) })
}

// outruns reports whether an edit drops a key that may have been chosen after the snapshot was taken.
func (s *search) outruns(next *State) bool {
	dropped := only(s.base.ownSet(s.file), next.ownSet(s.file))
	return s.Known.IsOld() && slices.ContainsFunc(dropped, func(id string) bool { return !s.Known.ShowsDown(id) })
}

// breach says how an edit breaks the rules on whom to trust, or is "".
func (s *search) breach(next *State) string {
	config := s.Known.For(s.base.document(s.file))
	was, is := s.base.ownSet(s.file), next.ownSet(s.file)
	if slices.ContainsFunc(only(was, is), config.IsOwn) {
		return "would drop a validator of the node's own organisation"
	}
	added := only(is, was)
	for _, n := range next.document(s.file).Nodes {
		isNew := slices.Contains(added, n.ID) && !slices.Contains(next.document(s.file).Selves(), n.ID)
		if isNew && !config.Vouched(n.ID, n.HomeDomain) {
			return "would trust " + n.ID + ", which neither the top tier nor its owner's stellar.toml lists"
		}
	}
	return ""
}

func restsOnSnapshot(f finding.Finding) bool {
	return f.Rule == rule.DeadValidator || f.Rule == rule.Drift
}

// dated puts a fresh snapshot before any advice on whom to trust that rests on an old one.
func (a *Adviser) dated(f finding.Finding) finding.Finding {
	if restsOnSnapshot(f) && a.Known.IsOld() {
		f.Fix = edits.Refetch + ". If the finding stays: " + f.Fix
	}
	return f
}

// rollout compares a state with the files as they were read, as diff would. The operator may
// accept a lower margin, or a fault that was there before, so the state only notes those.
// Any other failure is an objection.
func (a *Adviser) rollout(s *State, file string) (objection string) {
	before, after, opts, err := a.change(s, file)
	if err != nil {
		return "could not be compared with the old config"
	}
	c := a.Compare(before, after, opts)
	if c == nil {
		a.Stopped = true
		return "could not be audited"
	}
	a.first.best, s.best, s.fails = c.Before, c.After, nil
	for _, f := range c.Findings {
		if f.Severity != rule.Error || slices.Contains(s.fails, f.Rule) {
			continue
		}
		if !isFall(f.Rule) && !a.first.hasFault(f.Rule) {
			return "would fail 'quorate diff' with " + f.Rule.Name
		}
		s.fails = append(s.fails, f.Rule)
	}
	return ""
}

func isFall(r *rule.Rule) bool { return r == rule.MarginShrinks || r == rule.MarginDips }

// hasFault reports whether a state is already at fault in the way that an error of diff says.
func (s *State) hasFault(r *rule.Rule) bool {
	switch r {
	case rule.ConfigRefused:
		return slices.ContainsFunc(s.lint, func(f finding.Finding) bool { return f.Severity == rule.Error })
	case rule.Split, rule.RolloutSplit:
		return s.audit.Verdict == analyze.Split
	}
	sameRule := func(f finding.Finding) bool { return f.Rule == r }
	return s.audit.Verdict != analyze.Intersects || slices.ContainsFunc(s.audit.Findings, sameRule)
}

// change returns the two ends of the way to a state, and options with their node numbers.
// The file is the config that was edited, or "" if the network was.
func (a *Adviser) change(s *State, file string) (before, after *quorum.Network, opts measure.Options, err error) {
	opts = s.Opts
	if file != "" {
		opts.Documents = append(slices.Clip(a.first.Docs), s.document(file))
	}
	if file == "" || opts.Reload == nil {
		before, after, err = aligned(a.first, s)
	} else {
		var c *load.Change
		if c, err = load.ResolveChange(*opts.Reload, opts.Documents...); err == nil {
			before, after, opts.Documents = c.Before.Network, c.After.Network, c.Both.Documents
		}
	}
	if err != nil {
		return nil, nil, opts, err
	}
	return before, after, renumbered(opts, s.Net, after), nil
}

// warnOfDiff words the errors that diff has for the way to a state.
func warnOfDiff(s *State) string {
	if s.fails == nil {
		return ""
	}
	var names []string
	for _, r := range s.fails {
		names = append(names, r.Name)
	}
	return ". 'quorate diff' fails this change with " + strings.Join(names, " and ")
}
