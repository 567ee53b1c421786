package probe

import (
	"errors"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
	"syscall"
	"time"
)

var errNotPublic = errors.New("it leads to an address that is not public, which only your own config may do")

func ownClient(timeout time.Duration) *http.Client {
	return newClient(timeout, &http.Transport{Proxy: http.ProxyFromEnvironment})
}

// strangerClient uses no proxy, which would dial where the dialer cannot see.
func strangerClient(timeout time.Duration, dialer *net.Dialer) *http.Client {
	return newClient(timeout, &http.Transport{DialContext: dialer.DialContext})
}

func newClient(timeout time.Duration, transport *http.Transport) *http.Client {
	transport.DisableKeepAlives, transport.MaxResponseHeaderBytes = true, maxBytes
	return &http.Client{Timeout: timeout, Transport: transport, CheckRedirect: checkRedirect}
}

// guardedDialer checks the address that is really dialled, so after DNS and after each redirect.
func guardedDialer() *net.Dialer {
	return &net.Dialer{Control: func(_, address string, _ syscall.RawConn) error {
		if to, err := netip.ParseAddrPort(address); err != nil || !isPublic(to.Addr()) {
			return errNotPublic
		}
		return nil
	}}
}

func isPublic(addr netip.Addr) bool {
	addr = addr.WithZone("").Unmap()
	within := func(prefix string) bool { return netip.MustParsePrefix(prefix).Contains(addr) }
	if within("64:ff9b::/96") { // NAT64 passes it on to the IPv4 address at its end
		addr = netip.AddrFrom4([4]byte(addr.AsSlice()[12:]))
	}
	reserved := []string{
		"0.0.0.0/8", "100.64.0.0/10", "192.0.0.0/24", "198.18.0.0/15", "240.0.0.0/4", "::/96", "64:ff9b:1::/48", "2002::/16", "fec0::/10",
	}
	return addr.IsGlobalUnicast() && !addr.IsPrivate() && !slices.ContainsFunc(reserved, within)
}

// isStatePath keeps a request from being a command to stellar-core's port, where a plain GET changes state.
// That server decodes a path before it looks for the query.
func isStatePath(decoded string) bool {
	return strings.HasSuffix(decoded, "/"+stateFile) && !strings.ContainsAny(decoded, "?#\x00")
}

func checkRedirect(next *http.Request, via []*http.Request) error {
	next.Header.Del("Referer")
	switch {
	case len(via) > 5:
		return errors.New("the server redirects more than 5 times")
	case !isStatePath(next.URL.Path):
		return errors.New("the server redirects to something other than a state file")
	case next.URL.User != nil:
		return errors.New("the server redirects to a URL with credentials")
	case via[len(via)-1].URL.Scheme == "https" && next.URL.Scheme != "https":
		return errors.New("the server redirects from https to http")
	}
	return nil
}
