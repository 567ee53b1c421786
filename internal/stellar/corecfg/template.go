package corecfg

import (
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/cite"
	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/container"
)

const renderFirst = "render the template first"

// templates refuses a config whose quorum set depends on how a template is
// rendered. Reading every branch as if it were taken would give a set that no
// rendering has. Blocks elsewhere are harmless, and their lines are dropped.
func (p *parser) templates(root *value, blocks []tomltree.Block) {
	quorumLines := linesOf(root, "QUORUM_SET", "VALIDATORS", "HOME_DOMAINS", "NODE_NAMES", "NODE_IS_VALIDATOR", "NODE_HOME_DOMAIN")
	all, skipped := linesOf(root), map[int]bool{}
	for _, v := range root.Items {
		if isTemplateLine(v) && v.Text == tomltree.Skipped {
			skipped[v.Line] = true
		}
	}
	const mostJudged = 256
	judged := 0
	var branches []tomltree.Block
	for _, b := range blocks {
		at := lineStart(p.onLine(b.Controls[0]), b.Controls[0])
		// One block around the whole file only says whether there is a config.
		if whole := len(all) > 0 && b.Holds(all[0]) && b.Holds(all[len(all)-1]); whole && b.Plain && !skipped[at.Line] {
			continue
		}
		branches = append(branches, b)
		i, _ := slices.BinarySearch(quorumLines, at.Line)
		before, _ := slices.BinarySearch(all, at.Line)
		switch {
		case i < len(quorumLines) && b.Holds(quorumLines[i]):
			decides := fmt.Sprintf("the template's %q on this line decides whether ", b.Keyword)
			message := cite.Line(decides, quorumLines[i], " is part of the quorum configuration")
			p.citing(lineStart(p.onLine(quorumLines[i]), at.Line), rule.Placeholder, Fatal, message, renderFirst).State = b.Keyword
		case !skipped[at.Line]:
		case judged == mostJudged || p.addsToQuorum(b, i > 0 && quorumLines[i-1] == all[before-1]):
			message := fmt.Sprintf("the template's %q on this line may write part of the quorum configuration", b.Keyword)
			p.fault(at, rule.Placeholder, Fatal, message, renderFirst).State = b.Keyword
			judged = mostJudged
		default:
			judged++
		}
	}
	unsettle(root, branches)
	p.commentedOut(branches)
	if !root.Template {
		dropSilent(root, p.Text)
	}
	if tables := linesOf(root, "QUORUM_SET", "VALIDATORS", "HOME_DOMAINS"); len(tables) > 0 {
		p.tableLines = [2]int{tables[0], tables[len(tables)-1]}
	}
	p.templatedDomains(root)
	templatedMembers(root.Get("QUORUM_SET"))
}

// commentedOut finds a branch that may write a # before part of the quorum configuration,
// which was then read as a comment.
func (p *parser) commentedOut(blocks []tomltree.Block) {
	seen := map[int]bool{}
	for _, b := range blocks {
		last := b.Controls[len(b.Controls)-1]
		if seen[last] || b.Keyword == "comment" {
			continue
		}
		seen[last] = true
		_, comment, _ := strings.Cut(p.line(last), "#")
		actions := tomltree.Actions(comment)
		if i := slices.IndexFunc(actions, func(a tomltree.Action) bool { return a.Silent }); i >= 0 {
			rest := tomltree.Mask(comment, actions, "{{", "}}")[actions[i].To:]
			if container.MentionsQuorum(rest) || strings.ContainsAny(rest, `"'[`) {
				const message = "the template decides whether the rest of this line is a comment"
				p.fault(lineStart(p.onLine(last), last), rule.Placeholder, Fatal, message, renderFirst).State = Excerpt(strings.TrimSpace(rest))
			}
		}
	}
}

// addsToQuorum judges a block that could not be parsed, from its text. One that follows
// part of the quorum configuration continues it, unless it opens a table.
func (p *parser) addsToQuorum(b tomltree.Block, follows bool) bool {
	end := b.Controls[0]
	for end < len(p.textLines) && b.Holds(end+1) {
		end++
	}
	body := strings.Join(p.textLines[b.Controls[0]-1:end], "\n")
	plain := strings.TrimSpace(tomltree.Mask(body, tomltree.Actions(body), "{{", "}}"))
	return container.MentionsQuorum(body) || follows && !strings.HasPrefix(plain, "[")
}

// line returns a line of the text, counted from 1, or "" past its end.
func (p *parser) line(n int) string {
	if n > len(p.textLines) {
		return ""
	}
	return p.textLines[n-1]
}

// unsettle makes placeholders of the options in a block that lint or an analysis would
// take for facts.
func unsettle(root *value, blocks []tomltree.Block) {
	for _, name := range []string{"NETWORK_PASSPHRASE", "UNSAFE_QUORUM", "FAILURE_SAFETY", "RUN_STANDALONE", "FORCE_OLD_STYLE_LEADER_ELECTION", "NODE_SEED"} {
		if v := root.Get(name); v == nil || !slices.ContainsFunc(blocks, func(b tomltree.Block) bool { return b.Holds(v.Line) }) {
			continue
		}
		for _, v := range root.Items {
			switch {
			case v.Key != name:
			case name == "NODE_SEED":
				v.SeedKey, v.Text = "", strings.Replace(v.Text, keytext.Hidden, "${SEED}", 1)
			default:
				v.Kind, v.Text = tomltree.Placeholder, ""
			}
		}
	}
}

// templatedDomains refuses a placeholder for a home domain. It may turn out to be that of
// other validators, and a generated set has one entry for each domain.
func (p *parser) templatedDomains(root *value) {
	if root.Get("QUORUM_SET") != nil || root.Get("VALIDATORS") == nil {
		return
	}
	var domains []*value
	if v := root.Get("NODE_IS_VALIDATOR"); v != nil && v.Int == 1 {
		domains = append(domains, root.Get("NODE_HOME_DOMAIN"))
	}
	for _, entry := range root.Get("VALIDATORS").Items {
		domains = append(domains, entry.Get("HOME_DOMAIN"))
	}
	for _, v := range domains {
		if v != nil && (tomltree.IsTemplate(v.Text) || v.Kind == tomltree.Placeholder && v.Key == "NODE_HOME_DOMAIN") {
			p.fault(v, rule.Placeholder, Fatal, v.Key+" is a template placeholder, and the quorum set depends on it", renderFirst)
		}
	}
}

// isPlaceholder leaves out $X, which may be a validator's name.
func isPlaceholder(text string) bool {
	return tomltree.IsTemplate(strings.TrimPrefix(text, "$")) || strings.HasPrefix(text, "${")
}

// NeedsRendering reports whether the quorum set depends on a template. What was read of it is then
// no config, and only its placeholders are worth reporting.
func (c *Config) NeedsRendering() bool {
	return slices.ContainsFunc(c.Faults, func(f Fault) bool { return f.Rule == rule.Placeholder && f.Weight == Fatal })
}

// templatedMembers takes "${X}" in a manual set for a placeholder, and not for a $name.
func templatedMembers(set *value) {
	for v := range set.All() {
		if strings.HasPrefix(v.Text, "${") || strings.HasPrefix(v.Text, "{{") {
			v.Kind, v.Text = tomltree.Placeholder, ""
		}
	}
}

// linesOf returns the lines of some top-level options, or of all, ascending.
func linesOf(root *value, options ...string) (lines []int) {
	for _, option := range root.Items {
		if len(options) > 0 && !slices.Contains(options, strings.ToUpper(option.Key)) {
			continue
		}
		for v := range option.All() {
			if !isTemplateLine(v) {
				lines = append(lines, v.Line)
			}
		}
	}
	slices.Sort(lines)
	return lines
}

func isTemplateLine(v *value) bool { return v.Key == "" && v.Kind == tomltree.Placeholder }

// dropSilent takes out the lines that only hold a template's comments or assignments.
func dropSilent(root *value, text string) {
	actions := tomltree.Actions(text)
	if !slices.ContainsFunc(actions, func(a tomltree.Action) bool { return a.Silent }) {
		return
	}
	silent, n := map[int]bool{}, 0
	for line := range strings.Lines(tomltree.Mask(text, actions, "{{", "}}")) {
		if n++; strings.TrimSpace(line) == "" {
			silent[n] = true
		}
	}
	for v := range root.All() {
		if v.Kind == tomltree.Table {
			v.Items = slices.DeleteFunc(v.Items, func(item *value) bool { return isTemplateLine(item) && silent[item.Line] })
		}
	}
}

// templateLine judges a placeholder that stands for whole lines. Among the
// quorum tables, or by its name, it most likely adds to them.
func (p *parser) templateLine(v *value) {
	if len(p.Faults) >= maxFaults {
		p.fault(v, rule.Placeholder, Fatal, "the template has too many placeholders to judge", renderFirst)
		return
	}
	line := p.line(v.Line)
	weight, fix := Fatal, renderFirst
	var message string
	switch {
	case v.Line > p.tableLines[0] && v.Line < p.tableLines[1]:
		message = "this line is a template placeholder among the quorum tables, so it may add validators"
	case v.Text == tomltree.Skipped:
		message = "the block that starts here is TOML only once it is rendered, and was taken to add nothing to the quorum set"
		weight, fix = Doubt, renderFirst+" if it does"
	case container.MentionsQuorum(line):
		message = "this line is a template placeholder that, by its name, adds to the quorum configuration"
	default:
		message = "this line is a template placeholder, and was taken to add nothing to the quorum set"
		weight, fix = Doubt, "fill it in first if it does"
	}
	// The line belongs to no table in particular, so it is its own subject.
	p.fault(v, rule.Placeholder, weight, message, fix).Subject = Excerpt(strings.TrimSpace(line))
}
