package live

import (
	"fmt"
	"net/url"
	"path"
	"slices"
	"strings"
)

// stellar-core takes commands by a plain GET, and most of them change its state.
var (
	reading  = []string{"info", "quorum", "peers", "scp"}
	changing = []string{
		"banaccounts", "catchup", "checkdb", "checkpoint", "clearmetrics", "connect", "dropcursor", "droppeer", "generateload",
		"getsurveyresult", "ll", "logrotate", "maintenance", "manualclose", "self-check", "setcursor", "startsurveycollecting",
		"stopsurvey", "stopsurveycollecting", "surveytopology", "surveytopologytimesliced", "testacc", "testtx",
		"toggleoverlayonlymode", "tx", "unban", "unbanaccounts", "upgrades",
	}
)

// defaultPort is stellar-core's HTTP_PORT.
const defaultPort = "11626"

// IsNode reports whether a URL is a server's address alone.
func IsNode(address string) bool {
	u, err := url.Parse(address)
	return err == nil && u.Host != "" && strings.Trim(u.Path, "/") == "" && u.RawQuery == "" && u.Fragment == ""
}

// command is the word that stellar-core would take for its command. It decodes the path before it looks for the "?".
func command(u *url.URL) string {
	before, _, _ := strings.Cut(u.Path, "?")
	return strings.ToLower(path.Base(before))
}

// Allow refuses a request that may change the state of a node. first is the URL that was asked
// for, and next the one to fetch, which differs after a redirect. Any server may be a node, so no
// known command goes to any. One that is taken for a node gets only the requests that read.
func Allow(first, next *url.URL) error {
	isNode := next.Port() == defaultPort || slices.Contains(reading, command(first))
	if slices.Contains(changing, command(next)) || isNode && !slices.Contains(reading, command(next)) {
		return fmt.Errorf("/%.40s was not requested, since it may change the state of a node; only /info, /quorum, /peers and /scp read it",
			strings.Trim(command(next), "/."))
	}
	return nil
}
