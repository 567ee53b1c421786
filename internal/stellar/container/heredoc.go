package container

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	sh "mvdan.cc/sh/v3/syntax"
)

// Bounds on a script. Each of its files is held against each write.
const (
	maxScript = 1 << 20
	maxWrites = 10000
)

const (
	mayChange    = "this line is outside the config that was read, yet may change its file; run the script"
	mayNotRun    = "a branch or a loop, a function or an exit of the script may decide whether this heredoc is in the config; run the script"
	notVerbatim  = "this heredoc does not go straight to a file, so the config may differ from it; run the script"
	unsurePath   = "a variable or a change of directory decides whether this heredoc goes to the config's file; run the script"
	giveTheFile  = ", and give the file that it writes"
	appendedOnly = "the script appends the config to a file that it does not create, which was taken to hold no part of the quorum set"
)

// heredocs finds the configs that a script writes.
func (f *finder) heredocs(p piece, l label, depth int) {
	if !strings.Contains(p.text, "<<") || !MentionsQuorum(p.text) {
		return
	}
	code, isScript := p.text, strings.HasPrefix(p.text, "#!") || depth == 0 && hasExtension(f.file, ".sh", ".bash")
	if !isScript && isDockerfile(p.text) {
		code, isScript = dockerfileAsScript(p.lines()), true
	}
	if !isScript && f.literalHeredocs(p, l, depth) {
		return
	}
	if len(code) > maxScript {
		if isScript {
			f.refuse(l, p.Line(1), fmt.Sprintf("a script is read up to %d MiB; run it", maxScript>>20)+giveTheFile)
		}
		return
	}
	s, err := parseScript(p, code)
	fault, _ := errors.AsType[sh.ParseError](err)
	if foreign, ok := errors.AsType[sh.LangError](err); ok {
		fault.Pos = foreign.Pos
	}
	if strings.HasPrefix(fault.Text, "unclosed here-document") {
		s.unclosed = s.lineOf(fault.Pos)
	}
	switch {
	case s.unclosed > 0 && (isScript || depth > 0 || len(s.files()) > 0):
		f.refuse(l, p.Line(s.unclosed), "the heredoc that starts here has no closing line; is the input truncated?")
	case err != nil && isScript:
		// The parser's own message may quote a password.
		f.refuse(l, p.Line(s.lineOf(fault.Pos)), "this is not in the syntax of sh or bash; run the script"+giveTheFile)
	case len(s.writes) > maxWrites:
		f.refuse(l, p.Line(1), "the script has too many commands to follow; run it"+giveTheFile)
	default:
		before := len(f.parts)
		for _, file := range s.files() {
			f.written(s, file, l, depth)
		}
		if len(f.parts) > before {
			f.pass(p.Line(1), p.Line(len(s.source)))
		}
	}
}

// follows reports whether a heredoc surely arrives in the file of an earlier one, once and as it is.
func (w *write) follows(first *write) bool {
	return w.kind == verbatim && !w.conditional && w.guards == first.guards && w.path.is(first.path)
}

// files groups the heredocs by the file that they make up, as indexes of writes.
func (s *script) files() (files [][]int) {
	for i, w := range s.writes {
		if w.heredoc == nil {
			continue
		}
		k := len(files) - 1
		for k >= 0 && !w.touches(s.writes[files[k][0]].path) {
			k--
		}
		if k >= 0 && w.appends {
			files[k] = append(files[k], i)
			continue
		}
		if k >= 0 && w.follows(&s.writes[files[k][0]]) {
			files = slices.Delete(files, k, k+1) // it is replaced
		}
		files = append(files, []int{i})
	}
	return files
}

// doubt is the rule by which a script is trusted. Each heredoc of a file must be plain, and nothing
// else may write the file, unless the first heredoc then replaces it. It returns nil if that holds.
func (s *script) doubt(file []int) *Error {
	first := s.writes[file[0]]
	for _, i := range file {
		switch w := s.writes[i]; {
		case w.kind != verbatim:
			return &Error{s.Line(w.line), notVerbatim}
		case w.conditional || w.guards != first.guards:
			return &Error{s.Line(w.line), mayNotRun}
		case i != file[0] && !w.follows(&first):
			return &Error{s.Line(w.line), unsurePath}
		}
	}
	if s.setting > 0 {
		return &Error{s.Line(s.setting), mayGiveAnother}
	}
	if first.path == "" {
		return nil
	}
	paths := []pattern{first.path} // with its copies, any of which may be the node's config
	for i, w := range s.writes {
		_, own := slices.BinarySearch(file, i)
		// A check that fails in between would leave an earlier version of the file in place.
		mayStay := w.guards != first.guards && (w.heredoc != nil || w.path.base().isKnown())
		replaced := i < file[0] && !first.appends && !w.deferred && !mayStay
		switch {
		case own || replaced:
		case w.copies(first.path) && i > file[len(file)-1] && len(paths) < 16:
			paths = append(paths, w.path)
		case slices.ContainsFunc(paths, w.touches):
			return &Error{s.Line(w.line), mayChange}
		}
	}
	return nil
}

func (w *write) copies(file pattern) bool {
	return w.kind == verbatim && len(w.from) == 1 && w.from[0].is(file) && !w.path.is(file)
}

// touches reports whether a write may change a file, or make another config out of it.
func (w *write) touches(file pattern) bool {
	if w.path == "" || file == "" || w.path == stdout || file == stdout {
		return w.path == stdout && file == stdout
	}
	if w.kind == mentions {
		return w.path.names(file) || w.path.isDirectoryOf(file)
	}
	derives := slices.ContainsFunc(w.from, func(from pattern) bool { return from.names(file) })
	return w.path.mayBe(file) || derives && w.path.looksLikeConfig()
}

// writeNamed returns the first write to a file of some name in any directory, or nil.
func (s *script) writeNamed(name string) *write {
	if i := slices.IndexFunc(s.writes, func(w write) bool { return w.kind != mentions && w.path.base() == pattern(name) }); i >= 0 {
		return &s.writes[i]
	}
	return nil
}

// written reads one file of a script.
func (f *finder) written(s *script, file []int, l label, depth int) {
	first, before := s.writes[file[0]], len(f.parts)
	if name := first.path.base(); first.path != "" && first.path != stdout && name.isKnown() {
		l = l.with(string(name))
	}
	whole := *first.heredoc
	if len(file) > 1 {
		whole = s.concatenated(file)
	}
	if first.appends && first.path != stdout {
		whole = whole.fragment()
		whole.Warnings = append(slices.Clone(whole.Warnings), appendedOnly)
	}
	if f.search(whole, l, depth+1); len(f.parts) == before {
		return
	}
	doubt := s.doubt(file)
	// With a piece that may be missing, there is no one text to read.
	unsure := slices.ContainsFunc(file[1:], func(i int) bool { return !s.writes[i].follows(&first) })
	for _, p := range f.parts[before:] {
		p.doubt = cmp.Or(p.doubt, doubt)
		// The heredoc may be a script, whose config this one changes.
		if w := s.writeNamed(p.key); w != nil && p.key != l.key {
			p.doubt = cmp.Or(p.doubt, &Error{s.Line(w.line), mayChange})
		}
		if unsure {
			p.Err, p.doubt = &Error{doubt.Line, doubt.Cause + giveTheFile}, nil
		}
	}
}

func (s *script) concatenated(file []int) piece {
	whole := piece{Frame: Frame{dollar: "$", Fixed: "the script writes it in several pieces"}}
	var text strings.Builder
	for _, i := range file {
		h := s.writes[i].heredoc
		text.WriteString(h.text)
		for n := range strings.Count(h.text, "\n") {
			whole.table = append(whole.table, h.Line(n+1))
		}
	}
	whole.text = text.String()
	return whole
}

// literalHeredocs searches the strings that Terraform and Vagrant write as name = <<END, and
// reports whether there are any.
func (f *finder) literalHeredocs(p piece, l label, depth int) (found bool) {
	lines := p.lines()
	for i := 0; i < len(lines); i++ {
		before, rest, ok := strings.Cut(strings.TrimSpace(lines[i]), "<<")
		end := strings.Trim(rest, `-~"'`)
		if !ok || end == "" || end != longestWord(end) {
			continue
		}
		if !strings.HasSuffix(before, "= ") && !strings.HasSuffix(before, "inline: ") && !strings.HasSuffix(before, "code(") {
			return found
		}
		n := slices.IndexFunc(lines[i+1:], func(line string) bool { return strings.TrimSpace(line) == end })
		if n < 0 {
			return found
		}
		body, indent := lines[i+1], ""
		if rest[0] == '-' || rest[0] == '~' {
			indent = body[:len(body)-len(strings.TrimLeft(body, " "))]
		}
		f.search(p.slice(lines, i+2, i+1+n, indent), l, depth+1)
		found, i = true, i+n+1
	}
	return found
}
