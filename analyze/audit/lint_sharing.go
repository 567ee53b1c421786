package audit

import (
	"fmt"

	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/internal/stellar/sep1"
)

var (
	ruleSharedAddress = Rule{Name: "shared-address", Severity: Warning, Doc: "Two validators have one `ADDRESS`, or one `HOST` in a stellar.toml."}
	ruleSharedHistory = Rule{Name: "shared-history", Severity: Warning, Doc: "Two validators have the same URL in `HISTORY`."}
)

var sharingCheck = check{rules: []*Rule{&ruleSharedAddress, &ruleSharedHistory}, config: (*linter).sharing}

// sharing finds entries that were copied and not fully changed. stellar-core accepts them.
func (l *linter) sharing() {
	addresses, archives := map[string]corecfg.Validator{}, map[string]corecfg.Validator{}
	earlier := func(seen map[string]corecfg.Validator, place string, v corecfg.Validator) (corecfg.Validator, bool) {
		first, ok := seen[place]
		if !ok && place != "" {
			seen[place] = v
		}
		return first, ok && first.ID != v.ID
	}
	for _, v := range l.cfg.Validators {
		if first, shared := earlier(addresses, sep1.Peer(v.Address), v); shared {
			l.add(ruleSharedAddress, v.AddressLine,
				fmt.Sprintf("%s has the ADDRESS of %s on line %d, so only one of them can be reached there", v.Label(), first.Label(), l.cited(first.AddressLine)),
				"give each validator the address that its owner publishes")
		}
		if first, shared := earlier(archives, spelling.Archive(v.Archive), v); shared {
			l.add(ruleSharedHistory, v.ArchiveLine,
				fmt.Sprintf("%s has the HISTORY of %s on line %d, so the two count as one archive", v.Label(), first.Label(), l.cited(first.ArchiveLine)),
				"give each validator the archive that its owner publishes")
		}
	}
}
