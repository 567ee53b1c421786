package corecfg

import (
	"fmt"
	"strings"

	"github.com/quorate/quorate/internal/base/cite"
	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/internal/rule"
)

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
