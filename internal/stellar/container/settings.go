package container

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/rule"
)

// A setting is a Helm value or a variable, from which a chart or an image writes an option.
type setting struct {
	key   string
	line  int    // of the file
	span  [2]int // its first and last line, where its name may stand apart
	kind  kind
	text  string
	items []*setting
	err   string // why its value cannot be told

	bare   bool // it has no quotes in YAML, so it may be a number or a boolean
	null   bool
	quoted bool // a compose list gave it quotes, which are part of the value but not of text
}

type kind uint8

const (
	scalar kind = iota
	list
	table
)

func (s *setting) empty() bool { return s == nil || s.text == "" && s.items == nil && s.err == "" }

// get returns the last item with a key, as Helm and JSON do.
func (s *setting) get(key string) *setting {
	for _, item := range slices.Backward(s.items) {
		if item.key == key {
			return item
		}
	}
	return nil
}

// each visits a setting and all that it holds.
func (s *setting) each(visit func(*setting)) {
	visit(s)
	for _, item := range s.items {
		item.each(visit)
	}
}

// settings are those of one node, by option.
type settings map[string]*setting

func (all settings) add(option string, s *setting) {
	if first := all[option]; first != nil && (first.text != s.text || s.items != nil) {
		s = &setting{line: s.line, err: fmt.Sprintf("%s is set here and on line %d; keep one of the two", option, first.line)}
	}
	if first := all[option]; first != nil && s.err == "" {
		s.span = [2]int{first.line, first.line}
	}
	all[option] = s
}

// optionOf returns the option that a name such as nodeSeed or NODE_SEED stands for, if it
// bears on the quorum set or on what lint says of it.
func optionOf(name string) string {
	return among(name, append(plainOptions(), "NODE_NAMES", "PREFERRED_PEER_KEYS", "HISTORY", "HOME_DOMAINS", "VALIDATORS", "QUORUM_SET",
		"THRESHOLD_PERCENT")...)
}

// plainOptions are those of optionOf that stand at the top of a config with a single value.
func plainOptions() []string {
	return []string{
		"NETWORK_PASSPHRASE", "NODE_SEED", "NODE_IS_VALIDATOR", "NODE_HOME_DOMAIN", "UNSAFE_QUORUM", "FAILURE_SAFETY", "RUN_STANDALONE",
	}
}

// isVariable reports whether an image would read a variable of this exact name.
func isVariable(name string) bool { return name != "" && optionOf(name) == name }

// decidesSet reports whether the quorum set cannot be told without an option's value.
func decidesSet(option string) bool {
	return slices.Contains([]string{"THRESHOLD_PERCENT", "NODE_HOME_DOMAIN", "NODE_IS_VALIDATOR", "NODE_NAMES"}, option)
}

func among(name string, options ...string) string {
	bare := strings.ReplaceAll(name, "_", "")
	for _, option := range options {
		if len(bare) >= len(option)-2 && len(bare) <= len(option) && strings.EqualFold(bare, strings.ReplaceAll(option, "_", "")) {
			return option
		}
	}
	return ""
}

func isLevelField(key string) bool {
	return key == "path" || key == "threshold_percent" || key == "validators"
}

// A translation is the config that is being written from settings.
type translation struct {
	text  strings.Builder
	lines []int
	slips []Slip
	err   *Error
}

// A layout is how variables give a quorum set.
type layout uint8

const (
	byLevels  layout = iota // QUORUM_SET, as SatoshiPay's image takes it
	byEntries               // VALIDATORS as a list of tables, with HOME_DOMAINS
	byKeys                  // VALIDATORS as a list of keys, with THRESHOLD_PERCENT
)

// translate adds the config that an image makes of variables, and reports whether they
// hold a quorum set.
func (f *finder) translate(all settings, l label, isEnvironment bool) bool {
	var by layout
	switch validators := all["VALIDATORS"]; {
	case validators.empty():
	case all["HOME_DOMAINS"] != nil, validators.kind == list && slices.ContainsFunc(validators.items[0].items, isKeyField):
		by = byEntries
	case isEnvironment && (validators.kind == list || all["THRESHOLD_PERCENT"] != nil):
		by = byKeys
	}
	if by == byLevels && all["QUORUM_SET"].empty() {
		return false
	}
	for _, s := range all {
		f.pass(s.line, s.line)
		f.pass(s.span[0], s.span[1])
	}
	t := &translation{}
	t.variables(all, by)
	if part := f.addTranslation(t, l); part != nil && all["NODE_IS_VALIDATOR"].empty() && len(all) > 1 {
		const unstated = "the variables do not say whether the node validates, and an image may have a default; --role says which it is"
		part.Frame.Warnings = []string{unstated}
	}
	return true
}

func (t *translation) variables(all settings, by layout) {
	for _, name := range slices.Sorted(maps.Keys(all)) {
		if all[name].quoted {
			t.quotes(name, all[name])
		}
	}
	for _, option := range plainOptions() {
		t.option(option, all[option])
	}
	t.list("NODE_NAMES", all["NODE_NAMES"])
	t.list("PREFERRED_PEER_KEYS", all["PREFERRED_PEER_KEYS"])
	t.archives(all["HISTORY"])
	if by == byEntries {
		t.tables("HOME_DOMAINS", all["HOME_DOMAINS"], "HOME_DOMAIN", "QUALITY")
		t.tables("VALIDATORS", all["VALIDATORS"], "NAME", "HOME_DOMAIN", "PUBLIC_KEY", "ADDRESS", "QUALITY", "HISTORY")
	}
	if set := all["QUORUM_SET"]; !set.empty() {
		t.levels(set)
	} else if by == byKeys {
		t.write(all["VALIDATORS"], "[QUORUM_SET]")
		t.option("THRESHOLD_PERCENT", all["THRESHOLD_PERCENT"])
		t.list("VALIDATORS", all["VALIDATORS"])
	}
}

// quotes notes a value that a compose list has in quotes.
func (t *translation) quotes(name string, s *setting) {
	slip := Slip{
		Rule: rule.BadValue, Harm: Refused, Key: name, Message: "the value of " + name + " has quotes around it",
		Fix: "in a compose list the quotes are part of the value; remove them, or put them around the whole entry",
	}
	if name == "NETWORK_PASSPHRASE" {
		slip.Rule, slip.Harm, slip.Message = rule.Passphrase, Ignored, slip.Message+", which makes it another network"
	}
	t.slip(s, slip)
}

// addTranslation adds a config that was written from settings, or else its refusal, and then returns nil.
func (f *finder) addTranslation(t *translation, l label) *Part {
	if t.err != nil {
		f.refuse(l, t.err.Line, t.err.Cause)
		return nil
	}
	frame := &Frame{table: t.lines, Partial: true, Fixed: "it is made from values or variables", Slips: t.slips}
	part := &Part{Text: t.text.String(), Frame: frame, label: l}
	f.add(part)
	return part
}

func isKeyField(s *setting) bool { return among(s.key, "PUBLIC_KEY") != "" }

func (t *translation) write(from *setting, line string) {
	if strings.ContainsAny(line, "\r\n") {
		t.fail(from, "this value has a line end in it, which the chart would write into the config as it is; remove it")
	}
	t.text.WriteString(line + "\n")
	t.lines = append(t.lines, from.line)
}

func (t *translation) fail(at *setting, cause string) {
	t.err = cmp.Or(t.err, &Error{at.line, cause})
}

// has reports whether a setting has a value of some kind. Any other value is a fault.
func (t *translation) has(name string, s *setting, want kind) bool {
	switch {
	case s.empty():
	case s.err != "":
		t.fail(s, s.err)
	case s.kind == want:
		return true
	case tomltree.IsTemplate(s.text):
		t.fail(s, name+" is a placeholder, and the quorum set depends on it; render the file first")
	default:
		t.fail(s, name+" is not "+[]string{"a single value", "a list", "a table"}[want])
	}
	return false
}

// quote writes a TOML string with the escapes that stellar-core's parser has.
func quote(s string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", `\r`, "\t", `\t`).Replace(s) + `"`
}

func (t *translation) option(name string, s *setting) {
	if s != nil && s.err != "" && !decidesSet(name) {
		s = &setting{line: s.line, text: "${VARIABLE}"}
	}
	if !t.has(name, s, scalar) {
		return
	}
	value := quote(s.text)
	_, notNumber := strconv.ParseInt(s.text, 10, 32)
	switch {
	case name == "NETWORK_PASSPHRASE" || name == "NODE_SEED" || name == "NODE_HOME_DOMAIN":
	case tomltree.IsTemplate(s.text):
		value = "${VARIABLE}"
	case notNumber == nil || strings.EqualFold(s.text, "true") || strings.EqualFold(s.text, "false"):
		value = s.text
	}
	t.write(s, name+"="+value)
}

// list writes strings, which a variable separates by commas.
func (t *translation) list(name string, s *setting) {
	if !s.empty() && s.kind == scalar && s.err == "" && name != "VALIDATORS" {
		split := &setting{line: s.line, kind: list}
		for text := range strings.SplitSeq(s.text, ",") {
			split.items = append(split.items, &setting{line: s.line, text: strings.TrimSpace(text)})
		}
		s = split
	}
	if !t.has(name, s, list) {
		return
	}
	t.write(s, name+"=[")
	for _, item := range s.items {
		text := item.text
		if item.kind != scalar {
			t.fail(item, "this entry is not a key or a $name")
		}
		// A chart passes the list on in a variable, where Kubernetes makes $ of $$.
		if strings.HasPrefix(text, "$$") {
			text = text[1:]
		}
		t.write(item, quote(text)+",")
	}
	t.write(s, "]")
}

// archives passes over what it cannot read, since that has no bearing on the set.
func (t *translation) archives(s *setting) {
	if s.empty() {
		return
	}
	for _, archive := range s.items {
		if archive.kind == table && archive.key != "" {
			t.write(archive, "[HISTORY."+quote(archive.key)+"]")
			t.fields(archive, "get", "put", "mkdir")
		}
	}
}

func (t *translation) tables(name string, s *setting, fields ...string) {
	if !t.has(name, s, list) {
		return
	}
	for _, entry := range s.items {
		if t.has("this entry", entry, table) {
			t.write(entry, "[["+name+"]]")
			t.fields(entry, fields...)
		}
	}
}

// fields writes those that a chart would. One that is misspelt is missing for lint too.
func (t *translation) fields(s *setting, names ...string) {
	for _, item := range s.items {
		if name := among(item.key, names...); name != "" && t.has(name, item, scalar) {
			t.write(item, name+"="+quote(item.text))
		}
	}
}

// levels writes SatoshiPay's list, in which each level has the path of its table.
func (t *translation) levels(s *setting) {
	const form = `the quorum set here is neither TOML with a [QUORUM_SET] table, nor a list of levels such as ` +
		`[{"threshold_percent": 67, "validators": [...]}]; give the stellar-core.cfg that is made from it`
	if s.err == "" && !tomltree.IsTemplate(s.text) && (s.kind != list || s.items[0].kind != table) {
		t.fail(s, form)
	}
	if !t.has("QUORUM_SET", s, list) {
		return
	}
	for _, level := range s.items {
		if level.kind != table {
			t.fail(level, form)
		}
		seen := map[string]bool{}
		for _, item := range level.items {
			if !isLevelField(item.key) || seen[item.key] {
				t.fail(item, "a level of the quorum set takes path, threshold_percent and validators, each at most once")
			}
			seen[item.key] = true
		}
		header := "QUORUM_SET"
		if path := level.get("path"); t.has("path", path, scalar) {
			if tomltree.IsTemplate(path.text) {
				t.fail(path, "path is a placeholder, and the quorum set depends on it; render the file first")
			}
			for name := range strings.SplitSeq(path.text, ".") {
				header += "." + quote(name)
			}
		}
		t.write(level, "["+header+"]")
		// The image leaves out a 0, so that stellar-core's default holds.
		if percent := level.get("threshold_percent"); percent.isTrue() {
			t.option("THRESHOLD_PERCENT", percent)
		}
		t.list("VALIDATORS", level.get("validators"))
	}
}
