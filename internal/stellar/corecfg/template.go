package corecfg

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/tomltree"
)

// templates refuses a config whose quorum set depends on how a template is
// rendered. Reading every branch as if it were taken would give a set that no
// rendering has. Blocks elsewhere are harmless, and their lines are dropped.
func (p *parser) templates(root *value, blocks []tomltree.Block) {
	quorumLines := linesOf(root, "QUORUM_SET", "VALIDATORS", "HOME_DOMAINS", "NODE_NAMES", "NODE_IS_VALIDATOR", "NODE_HOME_DOMAIN")
	all, controls := linesOf(root), map[int]bool{}
	for _, b := range blocks {
		for _, line := range b.Controls {
			controls[line] = true
		}
		// One block around the whole file only says whether there is a config.
		if whole := len(all) > 0 && b.Holds(all[0]) && b.Holds(all[len(all)-1]); whole && b.Plain {
			continue
		}
		if i, _ := slices.BinarySearch(quorumLines, b.Controls[0]); i < len(quorumLines) && b.Holds(quorumLines[i]) {
			p.fault(&value{Line: b.Controls[0], Column: 1}, "placeholder", Fatal,
				fmt.Sprintf("the template's %q on this line decides whether line %d is part of the quorum configuration", b.Keyword, quorumLines[i]),
				"render the template first")
		}
	}
	if len(controls) > 0 {
		dropControls(root, controls)
	}
	if tables := linesOf(root, "QUORUM_SET", "VALIDATORS", "HOME_DOMAINS"); len(tables) > 0 {
		p.tableLines = [2]int{tables[0], tables[len(tables)-1]}
	}
}

// linesOf returns the lines of some top-level options, or of all, ascending.
func linesOf(root *value, options ...string) (lines []int) {
	var walk func(v *value)
	walk = func(v *value) {
		if !isTemplateLine(v) {
			lines = append(lines, v.Line)
		}
		for _, item := range v.Items {
			walk(item)
		}
	}
	for _, v := range root.Items {
		if len(options) == 0 || slices.Contains(options, strings.ToUpper(v.Key)) {
			walk(v)
		}
	}
	slices.Sort(lines)
	return lines
}

func isTemplateLine(v *value) bool { return v.Key == "" && v.Kind == tomltree.Placeholder }

func dropControls(v *value, lines map[int]bool) {
	if v.Kind == tomltree.Table {
		v.Items = slices.DeleteFunc(v.Items, func(item *value) bool { return isTemplateLine(item) && lines[item.Line] })
	}
	for _, item := range v.Items {
		dropControls(item, lines)
	}
}

// templateLine judges a placeholder that stands for whole lines. Among the
// quorum tables, it most likely adds to them.
func (p *parser) templateLine(v *value) {
	if v.Line > p.tableLines[0] && v.Line < p.tableLines[1] {
		p.fault(v, "placeholder", Fatal, "this line is a template placeholder among the quorum tables, so it may add validators", "render the template first")
		return
	}
	p.fault(v, "placeholder", Doubt, "this line is a template placeholder, and was taken to add nothing to the quorum set", "fill it in first if it does")
}
