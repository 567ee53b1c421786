package corecfg

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/rule"
)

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
