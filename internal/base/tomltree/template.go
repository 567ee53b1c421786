package tomltree

import (
	"cmp"
	"slices"
	"strings"
)

// Bounds on parsing a template again and again.
const (
	maxSkipped  = 64
	maxTemplate = 1 << 20
)

// Skipped is the Text of the placeholder that stands for a block that is not TOML.
const Skipped = "skipped"

// parseTemplate reads text that is TOML only once it is rendered. Every branch is read
// as if it were taken, and a block that still is no TOML becomes one placeholder at the
// top level. So the tree is of use only where [Blocks] shows that no branch matters.
func parseTemplate(text string, actions []Action) (*Value, *Error) {
	blocks, masked := Blocks(text), []byte(Mask(text, actions, "{{", "}}"))
	var skipped []Block
	for {
		root, err := parse(string(masked), blocks)
		if err == nil {
			root.Template = true
			for _, b := range skipped {
				root.Items = append(root.Items, &Value{Kind: Placeholder, Text: Skipped, Line: b.Controls[0], Column: 1})
			}
			return root, nil
		}
		inner := -1
		for i, b := range blocks {
			if b.Holds(err.Line) && !slices.ContainsFunc(skipped, func(done Block) bool { return done.From <= b.From && b.To <= done.To }) {
				inner = i
			}
		}
		if inner < 0 || len(skipped) == maxSkipped {
			return nil, err
		}
		b := blocks[inner]
		// A block's offsets are those at which its controls start, and these are blank.
		span := masked[b.From:min(b.To, len(masked))]
		if blank(span); strings.HasSuffix(strings.TrimRight(text[:b.From], " \t"), "=") && len(firstLine(string(span))) >= 4 {
			copy(span, "{{}}")
		}
		skipped = append(skipped, b)
		slices.SortFunc(skipped, func(x, y Block) int { return cmp.Compare(x.From, y.From) })
	}
}
