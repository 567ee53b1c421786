package format

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/quorate/quorate/internal/base/filearg"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/internal/stellar/container"
	"github.com/quorate/quorate/internal/stellar/corecfg"
)

// mayContain reports whether configs are looked for inside the text.
func (s *source) mayContain() bool { return !s.inner && (s.Format == Auto || s.Format == CoreConfig) }

// isEnvironment reports whether TOML is an environment file whose values all happen to be quoted.
func isEnvironment(root *value) bool {
	return slices.ContainsFunc(root.Items, func(v *value) bool {
		return v.Kind == tomltree.String && (v.Key == "QUORUM_SET" || v.Key == "VALIDATORS" || strings.Contains(v.Text, "[QUORUM_SET") || strings.Contains(v.Text, "[[VALIDATORS]]"))
	}) && !slices.ContainsFunc(root.Items, func(v *value) bool { return v.Kind == tomltree.Table || v.Header })
}

// readParts reads the configs inside the text, and returns two nils if there is none. It
// returns one document, and under s.every it leaves all of them in s.parts.
func (s *source) readParts() (*Document, *Error) {
	parts, stray, unsearched := container.Find(s.name, s.text)
	if unsearched == nil && s.Format == Auto {
		parts, unsearched = container.WithDataFiles(s.name, s.text, parts, s.isOtherFormat)
	}
	if unsearched != nil {
		return nil, s.placed(unsearched)
	}
	if parts == nil {
		return nil, nil
	}
	chosen := parts
	if s.Part != "" {
		chosen = slices.DeleteFunc(slices.Clone(parts), func(p *container.Part) bool { return !p.Called(s.Part) })
		if len(chosen) == 0 {
			return nil, s.errorf("no config in the file has the name after the #; choose from %s", s.choices(parts))
		}
	}
	chosen = distinct(chosen)
	if stray != nil && stray.Sure && s.Part != "" {
		chosen[0].Frame.Warnings = append(chosen[0].Frame.Warnings, fmt.Sprintf("line %d: %s", stray.Line, stray.Cause))
	} else if stray != nil && !stray.Sure {
		chosen[0].Frame.Warnings = append(chosen[0].Frame.Warnings, stray.Cause)
	}
	var configs []*container.Part
	var doc *Document
	var failure *Error
	for _, p := range chosen {
		part, err := s.readPart(p)
		// A stellar.toml is often kept beside the config.
		if err != nil || part.Format != StellarTOML || len(chosen) == 1 {
			configs, doc, failure = append(configs, p), part, err
		}
		if err != nil && s.every {
			return nil, err
		} else if err == nil {
			if s.parts = append(s.parts, part); len(chosen) > 1 && s.every || s.Part != "" {
				part.Name += "#" + map[bool]string{true: s.Part, false: p.Frame.Name}[len(chosen) == 1]
			}
		}
	}
	switch {
	case stray != nil && stray.Sure && s.Part == "" && failure == nil && (s.every || len(configs) == 1):
		stray.Cause += "; give the config that is made from the file, or pass over the line by naming " + s.choices(parts)
		return nil, s.placed(&stray.Error)
	case s.every:
		return s.parts[0], nil
	case len(configs) == 0:
		configs = chosen
	case len(configs) == 1:
		s.parts = []*Document{doc}
		return doc, failure
	}
	return nil, s.errorf("the file holds %d different configs; choose one of %s", len(configs), s.choices(configs))
}

// distinct keeps the first of the parts that have one text.
func distinct(parts []*container.Part) (kept []*container.Part) {
	first := map[string]*container.Part{}
	for _, p := range parts {
		if same := first[p.Text]; same == nil || p.Err != nil || same.Err != nil {
			first[p.Text], kept = p, append(kept, p)
		} else if line := p.Frame.Line(1); line != same.Frame.Line(1) && len(same.Frame.Warnings) < 3 {
			same.Frame.Warnings = append(same.Frame.Warnings, fmt.Sprintf("the config on line %d is repeated on line %d, as #%s; findings and edits are for the first", same.Frame.Line(1), line, p.Frame.Name))
		}
	}
	return kept
}

func (s *source) choices(parts []*container.Part) string {
	const most = 20
	var names []string
	for _, p := range parts[:min(len(parts), most)] {
		names = append(names, fmt.Sprintf("%s#%s (line %d)", strings.TrimPrefix(s.name, filearg.StdinName), p.Frame.Name, p.Frame.Line(1)))
	}
	if len(parts) > most {
		names = append(names, prose.Count(len(parts)-most, "other"))
	}
	return strings.Join(names, ", ")
}

func (s *source) placed(e *container.Error) *Error {
	return &Error{s.name, e.Line, min(e.Line, 1), e.Cause}
}

// readPart reads a config as a file of its own.
func (s *source) readPart(p *container.Part) (*Document, *Error) {
	if p.Err != nil {
		return nil, s.placed(p.Err)
	}
	inner := &source{Options: s.Options, name: s.name, inner: true, frame: p.Frame}
	var doc *Document
	var err *Error
	if p.IsFile {
		doc, err = inner.readFrom(strings.NewReader(p.Text))
	} else {
		inner.text, inner.raw = p.Text, p.Text
		doc, err = inner.readTree(s.Format.spec())
	}
	if err != nil {
		return nil, err.outside(p.Frame)
	}
	doc.Name, doc.Warnings = s.name, slices.Concat(p.Frame.Warnings, inner.warnings, doc.Warnings)
	s.emptySets = s.emptySets || inner.emptySets
	corecfg.OriginOf(doc).Frame = p.Frame
	return doc, nil
}

// outside moves an error in an inner text to its place in the file. Its cause cites that file's lines already.
func (e *Error) outside(frame *container.Frame) *Error {
	return &Error{e.File, frame.Line(e.Line), frame.Column(e.Column), e.Cause}
}

// isOtherFormat reports whether an entry of a ConfigMap holds quorum sets, though it is no
// stellar-core config. One that plainly tries to counts too, so that its fault is reported.
func (s *source) isOtherFormat(text string) bool {
	inner := &source{Options: s.Options, name: s.name, inner: true}
	doc, err := inner.readFrom(strings.NewReader(text))
	if err != nil {
		return namesQuorumSet().MatchString(text)
	}
	return doc.Format != CoreConfig && (doc.HasSets() || inner.emptySets)
}

// namesQuorumSet matches a key of the TOML and JSON formats that other files are unlikely to have.
var namesQuorumSet = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`(?m)^\s*(quorate|quorum_set|broadcast_peers)\s*=|\A\s*[\[{](?s:.*)"(quorumSet|quorum_set|qset)"\s*:`)
})

// Assumed returns the warnings that come from taking a config out of a larger file. A
// config's other warnings are findings of lint as well.
func (d *Document) Assumed() []string {
	if frame := corecfg.OriginOf(d).Frame; frame != nil {
		return frame.Warnings
	}
	return nil
}
