package corecfg

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/rule"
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
	case tomltree.String:
		p.form(v)
	case tomltree.Array:
		p.items(v, t.items)
	default:
	}
	return true
}

func (p *parser) inRange(v *value, t optionType) bool {
	n, fix := t.cut(v.Int), fmt.Sprintf("give a number from %d to %d", t.least, t.most)
	if t.most == math.MaxInt64 {
		fix = fmt.Sprintf("give a number of at least %d", t.least)
	}
	ok := t.least <= n && n <= t.most
	switch v.Key {
	case "FAILURE_SAFETY":
		fix = "give a number of nodes, or -1 for the default"
	case "BUCKETLIST_DB_INDEX_PAGE_SIZE_EXPONENT":
		ok, fix = n == 0 || 8 <= n && n <= 31, "give 0, or a number from 8 to 31"
	case "HISTOGRAM_WINDOW_SIZE":
		ok, fix = n > 0 && 300%n == 0, "give a number that divides 300"
	case "MAX_DEX_TX_OPERATIONS_IN_TX_SET":
		ok, fix = n == 0 || n >= 102, "give 0, or at least 102"
	}
	if !ok {
		p.refuse(v, fmt.Sprintf("%s is %d", v.Key, v.Int), fix).State = fmt.Sprint(v.Int)
	} else if n != v.Int {
		message := fmt.Sprintf("%s is %d, which stellar-core cuts to %d bits and reads as %d", v.Key, v.Int, t.bits, n)
		p.aside(v, rule.BadValue, message, fix).State = fmt.Sprint(v.Int)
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
		p.refuse(v, fmt.Sprintf("%s is %v", v.Key, rate), "give a number above 0 and at most 1").State = fmt.Sprint(rate)
	} else if rate <= 0 {
		p.refuse(v, fmt.Sprintf("%s is %v", v.Key, rate), "give a number above 0").State = fmt.Sprint(rate)
	}
}

// bareValue returns what stands between the equals sign of a line and any comment.
func (p *parser) bareValue(line int) string {
	text, _, _ := strings.Cut(p.line(line), "#")
	_, text, _ = strings.Cut(text, "=")
	return strings.TrimSpace(text)
}

// refuse notes a value with which stellar-core does not start.
func (p *parser) refuse(v *value, what, fix string) *Fault {
	return p.fault(v, rule.BadValue, Refusal, what+"; "+Release+" refuses that", fix)
}

// form checks the strings that stellar-core takes apart. DATABASE may hold a password, so none is quoted.
func (p *parser) form(v *value) {
	switch {
	case isTemplated(v):
	case v.Key == "NETWORK_PASSPHRASE" && v.Text == "":
		p.refuse(v, "NETWORK_PASSPHRASE is empty", "write the passphrase of the network")
	case v.Key == "DATABASE" && !strings.HasPrefix(v.Text, "sqlite3://") && !strings.HasPrefix(v.Text, "postgresql://"):
		p.refuse(v, "DATABASE names no known kind of database", "start it with sqlite3:// or postgresql://")
	}
}
