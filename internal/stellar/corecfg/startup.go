package corecfg

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/quorate/quorate/internal/base/cite"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
)

// A setting is an option's value as a number. A string or a list counts as its length.
type setting struct {
	value int64
	line  int  // 0 for a default
	known bool // it is not wrong by itself, and no template decides it

	wildcard bool // it is an invariant that a pattern takes in without naming it
}

// A conflict is a rule that ties option a to option b.
type conflict struct {
	a, rule, b string
	broken     func(a, b int64) bool
	networked  bool // RUN_STANDALONE lifts it
}

func conflicts() []conflict {
	const (
		floodBytes = "PEER_FLOOD_READING_CAPACITY_BYTES"
		batchBytes = "FLOW_CONTROL_SEND_MORE_BATCH_SIZE_BYTES"
		// A network's own limit on the size of a transaction can raise this.
		largestTx = 100 * 1024
	)
	above := func(a, b int64) bool { return a > b }
	notAbove := func(a, b int64) bool { return a <= b }
	differ := func(a, b int64) bool { return a != b }
	both := func(a, b int64) bool { return a != 0 && b != 0 }
	without := func(a, b int64) bool { return a != 0 && b == 0 }
	samePort := func(a, b int64) bool { return a != 0 && a == b }
	noRoom := func(a, b int64) bool { return a != 0 && a >= b && a-b < largestTx }
	all := []conflict{
		{"FLOW_CONTROL_SEND_MORE_BATCH_SIZE", "must not be above", "PEER_FLOOD_READING_CAPACITY", above, false},
		{"PEER_READING_CAPACITY", "must be above", "PEER_FLOOD_READING_CAPACITY", notAbove, false},
		{batchBytes, "must not be above", floodBytes, above, false},
		{floodBytes, fmt.Sprintf("must be at least %d above", largestTx), batchBytes, noRoom, false},
		{"INVARIANT_EXTRA_CHECKS", "cannot be true together with", "NODE_IS_VALIDATOR", both, false},
		{"ENABLE_SOROBAN_DIAGNOSTIC_EVENTS", "cannot be true together with", "NODE_IS_VALIDATOR", both, true},
		{"METADATA_OUTPUT_STREAM", "cannot be set together with", "NODE_IS_VALIDATOR", both, true},
		{"HTTP_QUERY_PORT", "cannot be set together with", "NODE_IS_VALIDATOR", both, true},
		{"HTTP_QUERY_PORT", "must differ from", "HTTP_PORT", samePort, false},
		{"HTTP_QUERY_PORT", "must differ from", "PEER_PORT", samePort, true},
		{"PEER_PORT", "must differ from", "HTTP_PORT", samePort, true},
		{"MANUAL_CLOSE", "cannot be true without", "NODE_IS_VALIDATOR", without, false},
		{"BACKFILL_STELLAR_ASSET_EVENTS", "cannot be true without", "EMIT_CLASSIC_EVENTS", without, false},
		{eventsInvariant, "cannot be checked without", "EMIT_CLASSIC_EVENTS", without, false},
		{eventsInvariant, "cannot be checked without", "BACKFILL_STELLAR_ASSET_EVENTS", without, false},
		{eventsInvariant, "cannot be checked without", "METADATA_OUTPUT_STREAM", without, false},
	}
	for _, load := range []string{"BYTE_COUNT", "INSTRUCTIONS", "IO_KILOBYTES", "NUM_DATA_ENTRIES", "TX_SIZE_BYTES", "WASM_BYTES"} {
		values, weights := "LOADGEN_"+load+"_FOR_TESTING", "LOADGEN_"+load+weightsSuffix
		all = append(all,
			conflict{values, "must have as many entries as", weights, differ, false},
			conflict{values, "cannot be set without", "ARTIFICIALLY_GENERATE_LOAD_FOR_TESTING", without, false})
	}
	return all
}

// defaultValue is 0 for every other option that a conflict names.
func defaultValue(option string) int64 {
	return map[string]int64{
		"FLOW_CONTROL_SEND_MORE_BATCH_SIZE": 40, "PEER_FLOOD_READING_CAPACITY": 200, "PEER_READING_CAPACITY": 201,
		"PEER_PORT": 11625, "HTTP_PORT": 11626,
	}[option]
}

// record keeps an option's value for Conflicts.
func (p *parser) record(v *value, t optionType, fits bool) {
	s := setting{line: v.Line, known: fits && !tomltree.IsTemplate(v.Text) && !p.conditional(v)}
	switch v.Kind {
	case tomltree.String:
		s.value = int64(len(v.Text))
	case tomltree.Array:
		s.value = int64(len(v.Items))
		s.known = s.known && !slices.ContainsFunc(v.Items, isTemplated)
	default:
		s.value = t.cut(v.Int)
	}
	p.settings[v.Key] = s
}

// conditional reports whether a template decides if a value is written.
func (p *parser) conditional(v *value) bool {
	return slices.ContainsFunc(p.blocks, func(b tomltree.Block) bool { return b.Holds(v.Line) })
}

func isTemplated(v *value) bool { return v.Kind == tomltree.Placeholder || tomltree.IsTemplate(v.Text) }

func (c *Config) setting(option string, partial bool) setting {
	s, written := c.settings[option]
	if !written {
		s = setting{value: defaultValue(option), known: !partial && !c.openEnded}
	}
	// The user can give the node another role than the file does.
	if option == "NODE_IS_VALIDATOR" {
		s.value, s.known = 0, c.Role != quorum.Unstated && (s.known || c.IsValidator)
		if c.IsValidator {
			s.value = 1
		}
	}
	return s
}

// Conflicts returns the options that contradict each other in the role that the node now has.
// partial says that the file is part of a config, so that what it lacks need not have its default.
func (c *Config) Conflicts(partial bool) (faults []Fault) {
	standalone := c.setting("RUN_STANDALONE", partial)
	reported := map[string]bool{}
	for _, pair := range conflicts() {
		a, b := c.setting(pair.a, partial), c.setting(pair.b, partial)
		lifted := pair.networked && (!standalone.known || standalone.value == 1)
		if lifted || reported[pair.a] || !a.known || !b.known || !pair.broken(a.value, b.value) {
			continue
		}
		reported[pair.a] = true
		faults = append(faults, pair.fault(a, b))
	}
	return faults
}

func (c conflict) fault(a, b setting) Fault {
	f := Fault{Rule: rule.BadValue, Subject: c.a, State: c.b, Weight: Refusal, Line: cmp.Or(a.line, b.line), Column: 1}
	f.Fix = "change or remove the option on this line"
	message := fmt.Sprintf("%s %s %s", c.a, c.rule, c.b)
	if optionTypes()[c.b].kind == tomltree.Integer {
		message += fmt.Sprintf(", but they are %d and %d", a.value, b.value)
		f.State = fmt.Sprint(a.value, " ", c.b, " ", b.value)
	}
	message += "; " + Release + " refuses that"
	if c.b == "METADATA_OUTPUT_STREAM" {
		f.Weight, f.Aside = Doubt, true
		message += ", unless its command line names a stream"
	}
	// As with an unknown option, the file suits an older release.
	if a.wildcard {
		f.Weight, f.Aside = Doubt, true
		message = "this pattern takes in an invariant that older releases lack: " + message
		f.Fix = fmt.Sprintf("start the pattern with (?!%s)", c.a)
	}
	f.Message = cite.Plain(message)
	return f
}

// Absent returns what a whole config lacks for the role that the node now has. None is a refusal, since
// whatever starts the node may add to the file. named says that the user has told whose config it is.
func (c *Config) Absent(named bool) (faults []Fault) {
	if c.openEnded {
		return nil
	}
	add := func(r *rule.Rule, subject string, weight Weight, line int, message, fix string) {
		faults = append(faults, Fault{Rule: r, Subject: subject, Weight: weight, Line: line, Message: cite.Plain(message), Fix: fix})
	}
	line := c.Lines["NODE_IS_VALIDATOR"]
	if c.IsValidator && c.Lines["NETWORK_PASSPHRASE"] == 0 && !c.only("NODE_IS_VALIDATOR", "HISTORY") {
		add(rule.Passphrase, "NETWORK_PASSPHRASE", Doubt, line,
			"this validator has no NETWORK_PASSPHRASE, and "+Release+" does not start without one", "set it above the first table")
	}
	// A standalone node has no peer that needs to know its key.
	if c.IsValidator && c.Lines["NODE_SEED"] == 0 && !named && !c.Standalone && !c.only("NODE_IS_VALIDATOR") {
		add(rule.MissingField, "NODE_SEED", Doubt, line,
			"this validator has no NODE_SEED, so it gets a new key at each start, which no peer trusts",
			"set NODE_SEED; if it was left out of this copy, name the node with --self")
	}
	for _, l := range c.Manual.All() {
		if l.defaulted && c.Role == quorum.Watcher {
			add(rule.MissingField, l.Path+".THRESHOLD_PERCENT", Remark, l.Line,
				"["+l.Path+"] has no THRESHOLD_PERCENT; Horizon and RPC then pass 0 to their captive core, which refuses that",
				"if one of them loads this file, write out the default, THRESHOLD_PERCENT=67")
		}
	}
	return faults
}
