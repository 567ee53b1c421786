package corecfg

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/tomltree"
)

// fits reports whether stellar-core takes an option's value. Anything else is a fault.
func (p *parser) fits(v *value, t optionType) bool {
	if t.kind == readElsewhere || (t.kind != tomltree.Float || v.Kind != tomltree.Integer) && !p.is(v, t.kind, Refusal) {
		return false
	}
	switch t.kind {
	case tomltree.Integer:
		return p.inRange(v, t)
	case tomltree.Float:
		p.rate(v)
	case tomltree.Array:
		p.items(v, t.items)
	default:
	}
	return true
}

func (p *parser) inRange(v *value, t optionType) bool {
	n, fix := v.Int, fmt.Sprintf("give a number from %d to %d", t.least, t.most)
	if t.most == math.MaxInt64 {
		fix = fmt.Sprintf("give a number of at least %d", t.least)
	}
	if t.bits > 0 && n > 0 {
		n &= 1<<t.bits - 1
	}
	ok := t.least <= n && n <= t.most
	switch v.Key {
	case "FAILURE_SAFETY":
		fix = "give a number of nodes, or -1 for the default"
	case "HISTOGRAM_WINDOW_SIZE":
		ok, fix = n > 0 && 300%n == 0, "give a number that divides 300"
	case "MAX_DEX_TX_OPERATIONS_IN_TX_SET":
		ok, fix = n == 0 || n >= 102, "give 0, or at least 102"
	}
	if !ok {
		p.fault(v, "bad-value", Refusal, fmt.Sprintf("%s is %d", v.Key, v.Int), fix)
	} else if n != v.Int {
		p.aside(v, "bad-value", fmt.Sprintf("%s is %d, which stellar-core cuts to %d bits and reads as %d", v.Key, v.Int, t.bits, n), fix)
	}
	return ok
}

// rate checks an option that holds a decimal number. The tree keeps no such value, so
// it is read from the line, and passed over if it is not plain there.
func (p *parser) rate(v *value) {
	rate := float64(v.Int)
	if v.Kind == tomltree.Float {
		var err error
		if rate, err = strconv.ParseFloat(p.bareValue(v.Line), 64); err != nil {
			return
		}
	}
	if damping := v.Key == "FLOOD_ARB_TX_DAMPING_FACTOR"; damping && (rate <= 0 || rate > 1) {
		p.fault(v, "bad-value", Refusal, fmt.Sprintf("%s is %v", v.Key, rate), "give a number above 0 and at most 1")
	} else if rate <= 0 {
		p.fault(v, "bad-value", Refusal, fmt.Sprintf("%s is %v", v.Key, rate), "give a number above 0")
	}
}

// bareValue returns what stands between the equals sign of a line and any comment.
func (p *parser) bareValue(line int) string {
	text, _, _ := strings.Cut(p.line(line), "#")
	_, text, _ = strings.Cut(text, "=")
	return strings.TrimSpace(text)
}

// items reports the first entry of a list that does not belong there.
func (p *parser) items(list *value, kind tomltree.Kind) {
	if list.Key == "NODE_NAMES" || list.Key == "PREFERRED_PEER_KEYS" || list.Key == "SURVEYOR_KEYS" {
		return // see keyList
	}
	for _, v := range list.Items {
		switch {
		case v.Kind == tomltree.Placeholder || tomltree.IsTemplate(v.Text):
			continue
		case v.Kind != kind:
			p.fault(v, "wrong-type", Refusal, fmt.Sprintf("an entry of %s is %s, not %s", list.Key, v.Kind, kind), "write each entry as "+kind.String())
		case list.Key == "FILTERED_G_ADDRESSES" && !keytext.IsKey(v.Text):
			p.fault(v, "bad-key", Refusal, "an entry of FILTERED_G_ADDRESSES is not a public key", "copy the key again")
		default:
			continue
		}
		return
	}
}

// checkPairs applies the rules that tie one option to another.
func (p *parser) checkPairs(root *value) {
	// setting returns an option's value or its default. A template may add any option.
	setting := func(name string, otherwise int64) (int64, bool) {
		if v := root.Get(name); v != nil {
			return v.Int, v.Kind == optionTypes()[name].kind && v.Int <= math.MaxUint32
		}
		return otherwise, !p.openEnded
	}
	for _, pair := range []struct {
		a, b               string
		aDefault, bDefault int64
		broken             func(a, b int64) bool
		rule               string
	}{
		{"FLOW_CONTROL_SEND_MORE_BATCH_SIZE", "PEER_FLOOD_READING_CAPACITY", 40, 200, func(a, b int64) bool { return a > b }, "must not be above"},
		{"FLOW_CONTROL_SEND_MORE_BATCH_SIZE_BYTES", "PEER_FLOOD_READING_CAPACITY_BYTES", 0, 0, func(a, b int64) bool { return a > b }, "must not be above"},
		{"PEER_READING_CAPACITY", "PEER_FLOOD_READING_CAPACITY", 201, 200, func(a, b int64) bool { return a <= b }, "must be above"},
		{"INVARIANT_EXTRA_CHECKS", "NODE_IS_VALIDATOR", 0, 0, func(a, b int64) bool { return a+b == 2 }, "cannot be true together with"},
		{"BACKFILL_STELLAR_ASSET_EVENTS", "EMIT_CLASSIC_EVENTS", 0, 0, func(a, b int64) bool { return a > b }, "cannot be true without"},
	} {
		a, knowA := setting(pair.a, pair.aDefault)
		b, knowB := setting(pair.b, pair.bDefault)
		if !knowA || !knowB || !pair.broken(a, b) {
			continue
		}
		message := fmt.Sprintf("%s %s %s", pair.a, pair.rule, pair.b)
		if optionTypes()[pair.a].kind == tomltree.Integer {
			message += fmt.Sprintf(", but they are %d and %d", a, b)
		}
		p.fault(cmp.Or(root.Get(pair.a), root.Get(pair.b)), "bad-value", Refusal, message, "change or remove the option on this line")
	}
}
