package format

import (
	"fmt"
	"strings"

	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/stellar/container"
	"github.com/quorate/quorate/internal/stellar/corecfg"
)

// explain says why text is not TOML: by what it is instead, or else by its syntax.
func (s *source) explain(syntax *tomltree.Error) *Error {
	if strings.HasPrefix(strings.TrimSpace(s.text), "<") && !strings.HasPrefix(strings.TrimSpace(s.text), "<%") {
		return s.errorf("this is a web page or XML, not a quorum configuration")
	}
	if what := s.described(); what != nil {
		return what
	}
	cause := syntax.Cause.In(s.line)
	for _, b := range tomltree.Blocks(s.text) {
		if b.Holds(syntax.Line) {
			return &Error{s.name, b.Controls[0], 1, fmt.Sprintf(
				"the template's %q on this line keeps the file from being read (line %d: %s); render the template first",
				b.Keyword, s.line(syntax.Line), cause)}
		}
	}
	switch lines := strings.SplitN(s.text, "\n", syntax.Line+1); {
	case syntax.Line <= len(lines) && tomltree.Actions(lines[syntax.Line-1]) != nil:
		cause += "; this line has a template's placeholder, so render the template first"
	case tomltree.Blocks(s.text) != nil:
		cause += "; if the template's branches mend that, render the template first"
	case s.Format == Auto && !strings.Contains(s.text, "=") && !strings.Contains(cause, "stands here"):
		cause = "the input is not JSON, TOML or XDR (as TOML: " + cause + ")"
	}
	return &Error{s.name, syntax.Line, syntax.Column, cause}
}

// described names a kind of file that holds no config, or returns nil.
func (s *source) described() *Error {
	if what := container.Describe(s.name, s.text); what != nil && !s.inner {
		return s.placed(what)
	}
	return nil
}

// foreignTable returns a table that marks TOML as some other program's config, or nil.
func foreignTable(root *value) (table *value) {
	for _, v := range root.Items {
		if corecfg.IsOption(v.Key) {
			return nil
		}
		if table == nil && v.Kind == tomltree.Table && !corecfg.IsOption(strings.ToUpper(v.Key)) {
			table = v
		}
	}
	return table
}

// conflict finds the marks that git leaves in a file that it could not merge, or returns nil.
func (s *source) conflict() *Error {
	at := strings.Index("\n"+s.text[:min(len(s.text), 16<<20)], "\n<<<<<<<")
	if at < 0 || !strings.Contains(s.text[at:], "\n=======") {
		return nil
	}
	return s.errorAt(at, "a merge conflict starts here; keep one of its sides, and remove the marks")
}
