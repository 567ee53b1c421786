package cfgedit

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"sync"
	"unicode"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

// An Entry is what is written of one validator.
type Entry struct {
	Name, Key, Domain string
	Quality           quorum.Quality
	Address           string
	History           string // the command that fetches its archive
}

// stellar-core hands HISTORY to a shell, so only these characters may reach it.
var plainURL = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?i:https?)://[A-Za-z0-9][A-Za-z0-9.-]*(:\d+)?(/[\w.~%+=/-]*)?$`)
})

// EntryOf makes the entry for a node of a snapshot or a stellar.toml. An address that
// stellar-core would not dial is left out.
func EntryOf(n *quorum.Node, domain string, q quorum.Quality) (Entry, error) {
	e := Entry{Name: cmp.Or(Plain(n.Name), Plain(n.Alias), n.ID[:min(8, len(n.ID))]), Key: n.ID, Domain: domain, Quality: q}
	if !keytext.IsKey(n.ID) {
		return e, fmt.Errorf("the input has no public key for %s, only a name", n.Label())
	}
	if address := strings.TrimSpace(n.Address); corecfg.Dials(address) {
		e.Address = address
	}
	if url := strings.TrimSpace(n.HistoryURL); plainURL().MatchString(url) {
		e.History = "curl -sf " + strings.TrimRight(url, "/") + "/{0} -o {1}"
	} else if url != "" {
		return e, fmt.Errorf("the archive of %s is not a plain http or https URL, and would land in a shell command", n.Label())
	}
	return e, nil
}

// Lines writes the entry, whose quality is left to its home domain.
func (e Entry) Lines() []string {
	lines := []string{"[[VALIDATORS]]"}
	for _, field := range [][2]string{{"NAME", e.Name}, {"HOME_DOMAIN", e.Domain}, {"PUBLIC_KEY", e.Key}, {"ADDRESS", e.Address}, {"HISTORY", e.History}} {
		if field[1] != "" {
			lines = append(lines, field[0]+"="+Quote(field[1]))
		}
	}
	return lines
}

// DomainLines writes an entry of [[HOME_DOMAINS]].
func DomainLines(name string, q quorum.Quality) []string {
	return []string{"[[HOME_DOMAINS]]", "HOME_DOMAIN=" + Quote(name), "QUALITY=" + Quote(q.String())}
}

// Plain makes a name from an input fit for a string or a comment. Configs often pass
// through a template engine or a shell, so what those would act on goes too.
func Plain(name string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		switch {
		case r == '{':
			return '('
		case r == '}':
			return ')'
		case r == '$' || r == '`' || !unicode.IsPrint(r):
			return ' '
		}
		return r
	}, name))
}

// Quote writes a TOML string.
func Quote(s string) string {
	var b strings.Builder
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b.WriteString(`\` + string(r))
		case unicode.IsControl(r):
			fmt.Fprintf(&b, `\u%04X`, r)
		default:
			b.WriteRune(r)
		}
	}
	return `"` + keytext.EscapeRunnerCommands(b.String()) + `"`
}
