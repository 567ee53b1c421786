package corecfg

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/rule"
)

// archives reads the [HISTORY.name] tables, and checks that the node can read some archive.
func (p *parser) archives(root *value) {
	table := root.Get("HISTORY")
	if p.is(table, tomltree.Table, Refusal) {
		for _, archive := range table.Items {
			if p.is(archive, tomltree.Table, Refusal) {
				p.archive(archive)
			}
		}
	}
	switch {
	case table != nil && (table.Kind != tomltree.Table || len(table.Items) > 0): // each is readable, or has its own fault
	case slices.ContainsFunc(p.Validators, func(v Validator) bool { return v.HistoryURL != "" }):
	case p.Standalone || p.Templated["RUN_STANDALONE"] || p.openEnded || p.only("NODE_IS_VALIDATOR"):
	default:
		p.aside(&value{}, rule.NoArchive, "the config has no archive to read, and stellar-core does not run as a node without one",
			"add a [HISTORY.name] table with a get command, unless a host of captive core adds one").Subject = "HISTORY"
	}
}

func (p *parser) archive(table *value) {
	p.Archives[table.Key] = table.Line
	where, before := "[HISTORY."+table.Key+"]", len(p.Faults)
	p.onlyFields(table, where, "get", "put", "mkdir")
	get, put := p.text(table.Get("get"), Refusal), p.text(table.Get("put"), Refusal)
	// A misspelt field or a placeholder may be the command that is missing.
	if get == "" && len(p.Faults) == before {
		message := where + " has no get command, so stellar-core cannot use it"
		if put != "" {
			message = where + " has put but no get, and stellar-core must read an archive to write it"
		}
		p.fault(table, rule.BadArchive, Refusal, message, "add a get command, or remove the table")
	}
	p.text(table.Get("mkdir"), Refusal)
	if put != "" && p.OwnArchive == "" {
		p.OwnArchive, p.OwnPlainArchive = archiveURL(cmp.Or(get, put)), PlainArchive(get)
	}
}

// ExactArchive returns the URL, without credentials, that a command or a bare URL fetches
// from. It is "" for a local path, and wherever more than the URL may tell two archives apart.
func ExactArchive(command string) string {
	words := strings.Fields(command)
	for _, word := range words {
		word = strings.Trim(word, `"'`)
		place, isFile := strings.CutSuffix(word, "{0}")
		if (isFile || len(words) == 1) && strings.Contains(place, "://") && !strings.ContainsAny(place, "?{}$") && !tomltree.IsTemplate(command) {
			return archiveURL(place)
		}
	}
	return ""
}

// PlainArchive is [ExactArchive], but "" if the command has credentials, in its URL or in an option of curl or wget.
func PlainArchive(command string) string {
	signsIn := func(word string) bool {
		options := []string{"-u", "-H", "-E", "--user", "--http-user", "--header", "--netrc", "--cert", "--oauth2", "--aws-sigv4"}
		return !strings.HasPrefix(word, "--user-agent") && slices.ContainsFunc(options, func(o string) bool { return strings.HasPrefix(word, o) })
	}
	url := ExactArchive(command)
	_, rest, unchanged := strings.Cut(strings.TrimSpace(command), url)
	if !unchanged || rest != "" && rest[0] != '/' || slices.ContainsFunc(strings.Fields(command), signsIn) {
		return ""
	}
	return url
}

// archiveURL takes the place of an archive from the command that fetches it,
// and leaves behind any credentials.
func archiveURL(command string) string {
	place := ""
	for word := range strings.FieldsSeq(command) {
		if strings.Contains(word, "://") || place == "" && strings.Contains(word, "{0}") {
			place, _, _ = strings.Cut(keytext.URL(strings.Trim(word, `"'`)), "{")
			place, _, _ = strings.Cut(place, "?")
			if strings.Contains(place, "://") {
				return strings.TrimRight(place, "/")
			}
		}
	}
	if command == "" {
		return ""
	}
	return cmp.Or(strings.TrimRight(withoutLogin(place), "/"), "unnamed archive")
}

// withoutLogin drops the user:password@ of an address that need not have a scheme.
func withoutLogin(address string) string {
	if at := strings.LastIndexByte(address, '@'); strings.Contains(address[:at+1], ":") {
		return address[at+1:]
	}
	return address
}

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
