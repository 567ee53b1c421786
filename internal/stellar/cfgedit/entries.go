package cfgedit

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

// entries returns the tables of [[name]].
func (d *Draft) entries(name string) []*value {
	if list := d.root.Get(name); list != nil && list.Kind == tomltree.Array {
		return list.Items
	}
	return nil
}

func textOf(table *value, field string) string {
	if v := table.Get(field); v != nil {
		return v.Text
	}
	return ""
}

// validator returns the last entry with a key, or nil.
func (d *Draft) validator(id string) *value {
	tables := d.entries("VALIDATORS")
	for i, v := range slices.Backward(d.Config.Validators) {
		if v.ID == id && len(tables) == len(d.Config.Validators) {
			return tables[i]
		}
	}
	return nil
}

func (d *Draft) domain(name string) *value {
	tables := d.entries("HOME_DOMAINS")
	if i := slices.IndexFunc(tables, func(t *value) bool { return textOf(t, "HOME_DOMAIN") == name }); i >= 0 {
		return tables[i]
	}
	return nil
}

// Entries returns the [[VALIDATORS]], to be copied to another config.
func (d *Draft) Entries() (all []Entry) {
	for _, v := range d.Config.Validators {
		all = append(all, Entry{v.Name, v.ID, v.HomeDomain, v.Quality, v.Address, textOf(d.validator(v.ID), "HISTORY")})
	}
	return all
}

// SetField gives a validator's field a string.
func (d *Draft) SetField(id, field, text string) {
	if table := d.validator(id); table != nil {
		d.set(table, field, Quote(text))
	} else {
		d.fail(errLayout)
	}
}

// Rate gives a home domain and all its validators one quality.
func (d *Draft) Rate(domain string, q quorum.Quality) {
	if table := d.domain(domain); table != nil {
		d.set(table, "QUALITY", Quote(q.String()))
	}
	for _, v := range d.Config.Validators {
		if v.HomeDomain == domain && d.validator(v.ID).Get("QUALITY") != nil {
			d.SetField(v.ID, "QUALITY", q.String())
		}
	}
}

// AddDomain adds an entry to [[HOME_DOMAINS]].
func (d *Draft) AddDomain(name string, q quorum.Quality) {
	if domains, validators := d.entries("HOME_DOMAINS"), d.entries("VALIDATORS"); domains == nil && validators != nil {
		d.insert(validators[0].Line-1, append(DomainLines(name, q), "")...)
	} else {
		d.insertAfter(domains, DomainLines(name, q))
	}
}

// insertAfter adds a table after the last of some, or else at the end.
func (d *Draft) insertAfter(tables []*value, lines []string) {
	at := len(d.lines)
	if len(tables) > 0 {
		at = d.lineAt(d.end(tables[len(tables)-1])) + 1
	}
	if d.blank(at) {
		lines = slices.Insert(lines, 0, "")
	}
	d.insert(at, lines...)
}

// AddValidator lists a validator beside the others of its home domain, whose
// quality it takes. A name that is in use gets a number.
func (d *Draft) AddValidator(e Entry) {
	siblings := slices.DeleteFunc(slices.Clone(d.entries("VALIDATORS")), func(t *value) bool { return textOf(t, "HOME_DOMAIN") != e.Domain })
	if d.domain(e.Domain) == nil && len(siblings) == 0 {
		d.AddDomain(e.Domain, e.Quality)
	}
	name := e.Name
	for n := 2; d.Config.NameInUse(e.Name); n++ {
		e.Name = fmt.Sprintf("%s (%d)", name, n)
	}
	lines := e.Lines()
	if len(siblings) == 0 {
		siblings = d.entries("VALIDATORS")
	} else if d.domain(e.Domain) == nil {
		lines = append(lines, "QUALITY="+Quote(textOf(siblings[0], "QUALITY")))
	}
	d.insertAfter(siblings, lines)
}

// RemoveValidator takes out a validator's entry, and that of a home domain which
// nobody else has.
func (d *Draft) RemoveValidator(id string) {
	table := d.validator(id)
	if table == nil {
		d.fail(errors.New("the key has no entry"))
		return
	}
	name := textOf(table, "HOME_DOMAIN")
	d.removeTable(table)
	used := slices.ContainsFunc(d.Config.Validators, func(v corecfg.Validator) bool { return v.HomeDomain == name })
	if domain := d.domain(name); domain != nil && !used && name != d.Config.HomeDomain {
		d.removeTable(domain)
	}
}

// Relist makes [[VALIDATORS]] hold these keys, in these domains and at these
// qualities. Entries that stay are not touched otherwise.
func (d *Draft) Relist(want []Entry) {
	same := func(e Entry, v corecfg.Validator) bool { return e.Key == v.ID && e.Domain == v.HomeDomain }
	for _, v := range d.Config.Validators {
		if !slices.ContainsFunc(want, func(e Entry) bool { return same(e, v) }) {
			d.RemoveValidator(v.ID)
		}
	}
	for _, e := range want {
		if !slices.ContainsFunc(d.Config.Validators, func(v corecfg.Validator) bool { return same(e, v) }) {
			d.AddValidator(e)
		}
		if slices.ContainsFunc(d.Config.Validators, func(v corecfg.Validator) bool { return same(e, v) && v.Quality != e.Quality }) {
			d.Rate(e.Domain, e.Quality)
		}
	}
}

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
	fields := [][2]string{{"NAME", e.Name}, {"HOME_DOMAIN", e.Domain}, {"PUBLIC_KEY", e.Key}, {"ADDRESS", e.Address}, {"HISTORY", e.History}}
	for _, field := range fields {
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
