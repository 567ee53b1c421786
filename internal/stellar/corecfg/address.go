package corecfg

import (
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/quorate/quorate/internal/rule"
)

var (
	hostName   = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[[:alnum:]][[:alnum:].-]*$`) })
	dottedQuad = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^\d{1,3}(\.\d{1,3}){3}$`) })
)

// Dials reports whether stellar-core can connect to an address: a host name or an IPv4 address, with or without a port.
func Dials(address string) bool {
	host, port, hasPort := strings.Cut(address, ":")
	if n, err := strconv.ParseUint(port, 10, 16); hasPort && (err != nil || n == 0 || len(port) > 5) {
		return false
	}
	if dottedQuad().MatchString(host) {
		for part := range strings.SplitSeq(host, ".") {
			if _, err := strconv.ParseUint(part, 10, 8); err != nil {
				return false
			}
		}
	}
	return hostName().MatchString(host)
}

// AddressForm says how to write an address that stellar-core dials.
const AddressForm = "write a host of letters, digits, dots and hyphens, and a port from 1 to 65535, as in core.example.org:11625"

// checkAddress gives a warning, since stellar-core logs such an address and runs on.
func (p *parser) checkAddress(v *value, what string) {
	if !isTemplated(v) && !Dials(v.Text) {
		p.aside(v, rule.BadValue, what+" has a form that "+Release+" never dials", AddressForm).State = Excerpt(v.Text)
	}
}
