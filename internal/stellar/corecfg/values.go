package corecfg

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"regexp/syntax"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/base/cite"
	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/spelling"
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

// PublicNetwork is the passphrase of the network that holds real value.
const PublicNetwork = "Public Global Stellar Network ; September 2015"

// CheckPassphrase adds a fault for a passphrase that is almost a known network's.
// Every signature depends on each of its bytes.
func CheckPassphrase(faults *[]Fault, at *value, passphrase string) {
	letters := func(s string) string { return strings.Join(spelling.Words(s), "") }
	typed := letters(passphrase)
	for _, known := range [][2]string{
		{"the public network", PublicNetwork},
		{"testnet", "Test SDF Network ; September 2015"},
		{"futurenet", "Test SDF Future Network ; October 2022"},
		{"a standalone network", "Standalone Network ; February 2017"},
	} {
		if passphrase == known[1] {
			break
		}
		// A shell or an INI file ends a value at the semicolon.
		name, _, _ := strings.Cut(known[1], ";")
		if typed == letters(name) || spelling.Distance(typed, letters(known[1]), 3) < 3 {
			message := fmt.Sprintf("NETWORK_PASSPHRASE is almost that of %s, and any difference makes it another network", known[0])
			fix := fmt.Sprintf("write %q, unless this is a network of your own", known[1])
			AddFault(faults, at, rule.Passphrase, Doubt, cite.Plain(message), fix).State = Excerpt(passphrase)
			return
		}
	}
}

// weightsSuffix ends the name of each list that weighs the values of another.
const weightsSuffix = "_DISTRIBUTION_FOR_TESTING"

// items checks the entries of a list, up to the first that stellar-core refuses.
func (p *parser) items(list *value, kind tomltree.Kind) {
	if list.Key == "NODE_NAMES" || list.Key == "PREFERRED_PEER_KEYS" || list.Key == "SURVEYOR_KEYS" {
		return // see keyList
	}
	for _, v := range list.Items {
		if !isTemplated(v) && !p.item(list.Key, v, kind) {
			return
		}
	}
}

// item reports whether stellar-core starts with this entry in a list.
func (p *parser) item(list string, v *value, kind tomltree.Kind) bool {
	entry := "an entry of " + list
	switch {
	case v.Kind != kind:
		p.fault(v, rule.WrongType, Refusal, fmt.Sprintf("%s is %s, not %s", entry, v.Kind, kind), "write each entry as "+kind.String())
	case list == "FILTERED_G_ADDRESSES" && !keytext.IsKey(v.Text):
		p.fault(v, rule.BadKey, Refusal, entry+" is not a public key", "copy the key again")
	case kind == tomltree.Integer && v.Int < 0:
		p.refuse(v, entry+" is negative", "give a number of at least 0")
	case strings.HasSuffix(list, weightsSuffix) && v.Int == 0:
		p.refuse(v, entry+" is 0", "give a number of at least 1")
	case list == "EXCLUDE_TRANSACTIONS_CONTAINING_OPERATION_TYPE" && !slices.Contains(operationTypes(), v.Text):
		p.refuse(v, entry+" is no type of operation", didYouMean(strings.ToUpper(v.Text), operationTypes(), "write a name such as PAYMENT"))
	case list == "INVARIANT_CHECKS":
		return p.enableInvariants(v)
	case list == "KNOWN_PEERS" || list == "PREFERRED_PEERS":
		p.checkAddress(v, entry)
		return true
	default:
		return true
	}
	return false
}

func didYouMean(text string, names []string, otherwise string) string {
	if near := spelling.Closest(text, names); near != "" {
		return "did you mean " + near + "?"
	}
	return otherwise
}

func operationTypes() []string {
	return strings.Fields(`
		ACCOUNT_MERGE ALLOW_TRUST BEGIN_SPONSORING_FUTURE_RESERVES BUMP_SEQUENCE CHANGE_TRUST CLAIM_CLAIMABLE_BALANCE CLAWBACK
		CLAWBACK_CLAIMABLE_BALANCE CREATE_ACCOUNT CREATE_CLAIMABLE_BALANCE CREATE_PASSIVE_SELL_OFFER END_SPONSORING_FUTURE_RESERVES
		EXTEND_FOOTPRINT_TTL INFLATION INVOKE_HOST_FUNCTION LIQUIDITY_POOL_DEPOSIT LIQUIDITY_POOL_WITHDRAW MANAGE_BUY_OFFER MANAGE_DATA
		MANAGE_SELL_OFFER PATH_PAYMENT_STRICT_RECEIVE PATH_PAYMENT_STRICT_SEND PAYMENT RESTORE_FOOTPRINT REVOKE_SPONSORSHIP SET_OPTIONS
		SET_TRUST_LINE_FLAGS`)
}

const eventsInvariant = "EventsAreConsistentWithEntryDiffs"

func invariants() []string {
	return []string{
		"AccountSubEntriesCountIsValid", "ArchivedStateConsistency", "BucketListIsConsistentWithDatabase", "BucketListStateConsistency",
		"ConservationOfLumens", "ConstantProductInvariant", eventsInvariant, "LedgerEntryIsValid", "LiabilitiesMatchOffers",
		"SponsorshipCountIsValid",
	}
}

// enableInvariants makes a setting of each invariant whose whole name a pattern matches.
// It reports whether there is one, and none that was enabled before.
func (p *parser) enableInvariants(v *value) bool {
	const entry = "an entry of INVARIANT_CHECKS"
	pattern, err := regexp.Compile("(?i)" + v.Text)
	if err != nil {
		if !malformed(err) {
			return true
		}
		p.refuse(v, entry+" is no regular expression", "write the name of an invariant")
		return false
	}
	pattern.Longest()
	names := slices.DeleteFunc(invariants(), func(name string) bool { return pattern.FindString(name) != name })
	if len(names) == 0 {
		p.refuse(v, entry+" matches no invariant", didYouMean(v.Text, invariants(), "remove it"))
		return false
	}
	for _, name := range names {
		if p.settings[name].known {
			p.refuse(v, entry+" enables "+name+" a second time", "let only one entry match it")
			return false
		}
		p.settings[name] = setting{value: 1, line: v.Line, known: !p.conditional(v), wildcard: !strings.EqualFold(v.Text, name)}
	}
	return true
}

// malformed tells a pattern that is wrong in any dialect from one that only Go cannot read, such as a look-ahead.
func malformed(err error) bool {
	cause, ok := errors.AsType[*syntax.Error](err)
	return ok && slices.Contains([]syntax.ErrorCode{
		syntax.ErrMissingParen, syntax.ErrUnexpectedParen, syntax.ErrMissingRepeatArgument, syntax.ErrTrailingBackslash,
	}, cause.Code)
}
