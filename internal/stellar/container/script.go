package container

import (
	"cmp"
	"slices"
	"strings"

	sh "mvdan.cc/sh/v3/syntax"

	"github.com/quorate/quorate/internal/base/tomltree"
)

// A write is something in a script that may change a file.
type write struct {
	context

	line    int
	path    pattern   // "" for a heredoc that goes to no file that we know
	from    []pattern // the files that the new text is made of
	heredoc *piece    // the new text
	kind    writeKind
	appends bool
	guards  int // how many checks before it may make the script fail
}

type writeKind uint8

const (
	changes  writeKind = iota
	verbatim           // the heredoc, or the file that is copied, arrives as it is
	mentions           // the path is an argument of a program that we do not know
)

// A context says when a command runs.
type context struct {
	conditional bool // perhaps never, or more than once
	deferred    bool // perhaps after commands that follow it
	inFunction  bool
	captured    bool // its output is not the script's
	tested      bool // its status decides what runs next, so set -e leaves it alone
}

func (at context) branch() context {
	at.conditional = true
	return at
}

// An effect is what a command does to those after it.
type effect struct {
	fails bool // it may end the script with an error
	stops bool // it may end the script as if all were done
	moves bool // it may change the directory
}

// A script lists the writes of a shell program, in the order of its text.
type script struct {
	piece
	source []string // its lines
	starts []int    // the offset of each line in what was parsed
	blocks []tomltree.Block

	endings     map[string][]string // of the values that each variable is given
	values      map[string]pattern
	functions   map[string]bool
	ofFunctions effect // of all of them together
	symbols     rune
	dir         pattern
	guards      int
	stopped     bool
	redirected  bool // exec has sent the output elsewhere

	writes   []write
	made     map[pattern]bool // the names of the files that heredocs write
	unclosed int              // the line of a heredoc that has no closing line
	setting  int              // a line that gives a quorum set as a variable
}

// parseScript reads code, which is a piece as a shell program, line for line.
func parseScript(p piece, code string) (*script, error) {
	s := &script{piece: p, source: p.lines(), made: map[pattern]bool{}}
	s.endings, s.values, s.functions = map[string][]string{}, map[string]pattern{}, map[string]bool{}
	s.blocks = slices.DeleteFunc(tomltree.Blocks(code), func(b tomltree.Block) bool { return b.Keyword == "comment" })
	code = maskTemplate(code)
	offset := 0
	for line := range strings.Lines(code) {
		s.starts, offset = append(s.starts, offset), offset+len(line)
	}
	file, err := sh.NewParser().Parse(strings.NewReader(code), "")
	if err != nil {
		return s, err
	}
	sh.Walk(file, s.declare)
	s.dir = s.symbol()
	for _, stmt := range file.Stmts {
		s.statement(stmt, context{}, nil)
	}
	return s, nil
}

// maskTemplate turns what a template prints into variables, and blanks its other actions.
func maskTemplate(code string) string {
	actions := templateActions(code)
	masked := []byte(tomltree.Mask(code, actions, "$_", "__"))
	for _, a := range actions {
		copy(masked[a.From:], strings.ReplaceAll(string(masked[a.From:a.To]), "-", "_"))
	}
	return string(masked)
}

func (s *script) lineOf(at sh.Pos) int {
	n, _ := slices.BinarySearch(s.starts, int(at.Offset())+1)
	return n
}

func (s *script) record(w write) {
	if w.path == "/dev/null" || w.path == "/dev/stderr" {
		return
	}
	w.guards, w.conditional = s.guards, w.conditional || s.stopped
	s.writes = append(s.writes, w)
	if w.heredoc != nil {
		s.made[w.path.base()] = true
	}
}

func (s *script) apply(e effect, at context) {
	if e.moves {
		s.dir = s.symbol()
	}
	if at.inFunction {
		all := s.ofFunctions
		s.ofFunctions = effect{all.fails || e.fails, all.stops || e.stops, all.moves || e.moves}
		return
	}
	if e.fails {
		s.guards++
	}
	s.stopped = s.stopped || e.stops
}

// statement takes the heredoc that is piped to it, if there is one.
func (s *script) statement(stmt *sh.Stmt, at context, piped *write) {
	line := s.lineOf(stmt.Pos())
	if stmt.Background || stmt.Coprocess {
		at.conditional, at.deferred = true, true
	}
	if slices.ContainsFunc(s.blocks, func(b tomltree.Block) bool { return b.Holds(line) }) {
		at.conditional = true
	}
	c := s.redirections(stmt, at, piped)
	inner := at
	inner.captured = at.captured || c.output != nil
	switch cmd := stmt.Cmd.(type) {
	case nil:
	case *sh.CallExpr:
		s.inside(cmd, at)
		s.call(cmd, c)
	case *sh.DeclClause:
		s.inside(cmd, at)
		for _, a := range cmd.Args {
			s.assign(a, at)
		}
	case *sh.BinaryCmd:
		s.binary(cmd, inner)
	case *sh.FuncDecl:
		dir := s.dir
		s.dir = anything
		s.statement(cmd.Body, context{conditional: true, deferred: true, inFunction: true}, nil)
		s.dir = dir
	case *sh.ForClause, *sh.WhileClause:
		// A later pass may start in another directory.
		dir := s.dir
		s.dir = anything
		if s.inside(cmd, inner); s.dir == anything {
			s.dir = dir
		}
	default:
		s.inside(cmd, inner)
	}
	s.finish(c)
}

// inside follows the statements in a compound command, and those in the substitutions of a word.
func (s *script) inside(outer sh.Node, at context) {
	sh.Walk(outer, func(n sh.Node) bool {
		switch n := n.(type) {
		case *sh.Stmt:
			s.statement(n, at.branch(), nil)
			return false
		case *sh.CmdSubst, *sh.ProcSubst:
			if n != outer {
				captured := at
				captured.captured = true
				s.inside(n, captured)
				return false
			}
		case *sh.ParamExp:
			if n.Exp != nil && (n.Exp.Op == sh.ErrorUnset || n.Exp.Op == sh.ErrorUnsetOrNull) {
				s.apply(effect{fails: true}, at)
			}
		}
		return true
	})
}

func (s *script) binary(cmd *sh.BinaryCmd, at context) {
	if cmd.Op == sh.AndStmt || cmd.Op == sh.OrStmt {
		tested := at
		tested.tested = true
		s.statement(cmd.X, tested, nil)
		s.statement(cmd.Y, at.branch(), nil)
		return
	}
	left, before := at, len(s.writes)
	left.captured = true
	s.statement(cmd.X, left, nil)
	// What a lone cat prints is the next command's heredoc.
	call, isCall := cmd.X.Cmd.(*sh.CallExpr)
	last := len(s.writes) - 1
	if isCall && last >= before && s.writes[last].heredoc != nil && len(cmd.X.Redirs) == 1 && s.isBareCat(s.arguments(call)) {
		piped := s.writes[last]
		s.writes = s.writes[:last]
		s.statement(cmd.Y, at, &piped)
		return
	}
	s.statement(cmd.Y, at, nil)
}

// A command is a statement with its input and its output.
type command struct {
	context

	line   int
	input  *write // the heredoc that it reads, until that is recorded
	output *write // where its standard output is sent
	reads  []pattern
}

func (s *script) redirections(stmt *sh.Stmt, at context, piped *write) *command {
	c := &command{context: at, line: s.lineOf(stmt.Pos()), input: piped}
	if call, ok := stmt.Cmd.(*sh.CallExpr); ok && len(call.Args) == 1 && call.Args[0].Lit() == "exec" {
		at.deferred, s.redirected = true, true
	}
	for _, r := range stmt.Redirs {
		s.inside(r, at)
		w := write{context: at, line: s.lineOf(r.Pos())}
		descriptor, word := "", s.word(r.Word)
		if r.N != nil {
			descriptor = r.N.Value
		}
		switch r.Op {
		case sh.Hdoc, sh.DashHdoc, sh.RdrIn, sh.WordHdoc, sh.DplIn:
			w.heredoc, c.reads = s.heredoc(r), append(c.reads, word)
			if descriptor == "" || descriptor == "0" {
				s.flush(&c.input)
				c.input = &w
			} else {
				s.record(w)
			}
		default:
			if r.Op != sh.DplOut || strings.Trim(string(word), "0123456789-") != "" {
				w.path, w.appends = s.file(word), r.Op == sh.AppOut || r.Op == sh.AppAll
			}
			if (descriptor == "" || descriptor == "1") && r.Op != sh.RdrInOut {
				s.flush(&c.output)
				c.output = &w
			} else {
				s.record(w)
			}
		}
	}
	if c.input != nil && c.input.heredoc == nil {
		c.input = nil
	}
	return c
}

func (s *script) flush(w **write) {
	if *w != nil {
		s.record(**w)
		*w = nil
	}
}

// finish records the input and the output that the command did not account for.
func (s *script) finish(c *command) {
	if c.output != nil {
		c.output.from = c.reads
	}
	s.flush(&c.input)
	s.flush(&c.output)
}

// heredoc returns the text that a redirection hands over, or nil.
func (s *script) heredoc(r *sh.Redirect) *piece {
	if r.Op != sh.Hdoc && r.Op != sh.DashHdoc {
		return nil
	}
	first, last := 1, 0
	if r.Hdoc != nil {
		first, last = s.lineOf(r.Hdoc.Pos()), s.lineOf(r.Hdoc.End())-1
		if last >= len(s.source) || pattern(strings.TrimSpace(s.source[last])) != s.word(r.Word) {
			s.unclosed = cmp.Or(s.unclosed, s.lineOf(r.Pos()))
			return nil
		}
	}
	text := s.slice(s.source, first, max(last, first-1), "")
	if word := r.Word.Lit(); word != "" && !strings.Contains(word, `\`) {
		text = text.expanded(shell)
	}
	return &text
}
