package corecfg

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/internal/rule"
)

// quorumOptions are the top-level options on which the quorum set depends.
func quorumOptions() []string {
	return []string{"QUORUM_SET", "VALIDATORS", "HOME_DOMAINS", "NODE_IS_VALIDATOR", "NODE_HOME_DOMAIN", "NODE_SEED", "NODE_NAMES"}
}

// unknownOption lets forks and new versions through, but not a slip that would
// leave part of the quorum set unread.
func (p *parser) unknownOption(v *value) {
	upper := strings.ToUpper(v.Key)
	near := spelling.Closest(v.Key, append(quorumOptions(), "FAILURE_SAFETY", "UNSAFE_QUORUM"))
	switch {
	case v.Key == "":
		p.templateLine(v)
	case IsOption(upper):
		p.fault(v, rule.UnknownField, fatalIf(slices.Contains(quorumOptions(), upper)), v.Key+" is not in upper case", "write "+upper)
	case holdsQuorum(v, 0):
		fix := "put it below [QUORUM_SET], [[VALIDATORS]] or [[HOME_DOMAINS]]"
		if near != "" {
			fix = "write " + near
		}
		p.fault(v, rule.UnknownField, Fatal, v.Key+" looks like part of the quorum set, but is no top-level option", fix)
	case near != "":
		p.fault(v, rule.UnknownOption, Doubt, v.Key+" is not a known option, so it was ignored", "did you mean "+near+"?")
	case inTestBuildsOnly(v.Key):
		p.SkipChecks = p.SkipChecks || v.Key == skipChecks && v.Int == 1
		p.aside(v, rule.UnknownOption, v.Key+" exists only in test builds of stellar-core, and a release refuses it",
			"remove it, unless you run such a build")
	case len(p.Faults) < maxFaults:
		fix := didYouMean(v.Key, slices.Sorted(maps.Keys(optionTypes())), "remove it, unless you run a version or a fork that has it")
		p.aside(v, rule.UnknownOption, v.Key+" is not an option of "+Release+", which refuses it", fix)
	}
}

func holdsQuorum(v *value, depth int) bool {
	switch strings.ToUpper(v.Key) {
	case "THRESHOLD_PERCENT", "VALIDATORS", "PUBLIC_KEY", "QUALITY":
		return true
	}
	return depth < 32 && slices.ContainsFunc(v.Items, func(item *value) bool { return holdsQuorum(item, depth+1) })
}

func (p *parser) onlyFields(table *value, where string, fields ...string) {
	for _, v := range table.Items {
		if isTemplateLine(v) {
			p.templateLine(v)
		} else if !slices.Contains(fields, v.Key) {
			p.unknownField(v, where, fatalIf(slices.Contains(quorumOptions(), v.Key) || holdsQuorum(v, 0)), fields)
		}
	}
}

func (p *parser) unknownField(v *value, where string, weight Weight, fields []string) {
	message, fix := fmt.Sprintf("%s has no field %s", where, v.Key), "use only "+strings.Join(fields, ", ")
	if near := spelling.Closest(v.Key, fields); near != "" {
		fix = "write " + near
	} else if IsOption(v.Key) {
		message = fmt.Sprintf("%s follows a table header, so it lands inside %s", v.Key, where)
		fix = "move it above the first table"
	}
	p.fault(v, rule.UnknownField, weight, message, fix)
}
