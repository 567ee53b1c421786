package corecfg

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/base/cite"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/quorum"
)

// tables returns the entries of [[name]].
func (p *parser) tables(v *value) (entries []*value) {
	if v == nil {
		return nil
	}
	if v.Kind != tomltree.Array || len(v.Items) > 0 && v.Items[0].Kind != tomltree.Table {
		fix := "head each entry with [[" + v.Key + "]], in double brackets"
		if v.Key == "VALIDATORS" && v.Kind == tomltree.Array {
			fix = "put a list of keys below a [QUORUM_SET] header"
		}
		p.fault(v, rule.WrongType, Fatal, v.Key+" is not a list of tables", fix)
		return nil
	}
	if len(v.Items) == 0 {
		p.fault(v, rule.WrongType, Refusal, v.Key+" is an empty list, not a list of tables", "remove the line")
	}
	for _, entry := range v.Items {
		if p.is(entry, tomltree.Table, Fatal) {
			entries = append(entries, entry)
		}
	}
	return entries
}

func (p *parser) required(entry *value, table, field string, weight Weight) string {
	v := entry.Get(field)
	if v == nil || v.Kind == tomltree.String && v.Text == "" {
		p.fault(entry, rule.MissingField, weight, fmt.Sprintf("this [[%s]] entry has no %s", table, field), "add "+field+`="..."`).State = field
	}
	return p.text(v, weight)
}

// ParseQuality reads a quality in any letter case.
func ParseQuality(s string) (quorum.Quality, bool) {
	for q := quorum.Low; q <= quorum.Critical; q++ {
		if strings.EqualFold(strings.TrimSpace(s), q.String()) {
			return q, true
		}
	}
	return quorum.Unrated, false
}

func (p *parser) quality(v *value) quorum.Quality {
	if !p.is(v, tomltree.String, Fatal) {
		return quorum.Unrated
	}
	q, ok := ParseQuality(v.Text)
	if !ok {
		p.fault(v, rule.BadQuality, Fatal, fmt.Sprintf("QUALITY %q is unknown", v.Text),
			"choose CRITICAL, HIGH, MEDIUM or LOW").State = Excerpt(v.Text)
	} else if v.Text != q.String() {
		f := p.fault(v, rule.BadQuality, Refusal, fmt.Sprintf("QUALITY %q is not spelt exactly", v.Text), fmt.Sprintf("write %q", q))
		f.State = Excerpt(v.Text)
		f.mendWith(strconv.Quote(q.String()))
	}
	return q
}

func (p *parser) domain(entry *value) {
	p.onlyFields(entry, "[[HOME_DOMAINS]]", "HOME_DOMAIN", "QUALITY")
	name := p.required(entry, "HOME_DOMAINS", "HOME_DOMAIN", Fatal)
	if entry.Get("QUALITY") == nil {
		p.required(entry, "HOME_DOMAINS", "QUALITY", Fatal)
	}
	quality := p.quality(entry.Get("QUALITY"))
	if first, twice := p.Domains[name]; twice {
		message := cite.Line(fmt.Sprintf("home domain %q is already listed on ", name), first.Line, "")
		p.citing(entry, rule.DuplicateDomain, fatalIf(first.Quality != quality), message, "remove one of the two entries").mendWith("")
	} else if name != "" {
		p.Domains[name] = Domain{quality, entry.Line}
	}
}

func fatalIf(unclear bool) Weight {
	if unclear {
		return Fatal
	}
	return Refusal
}

func (p *parser) validator(entry *value) {
	p.onlyFields(entry, "[[VALIDATORS]]", "NAME", "PUBLIC_KEY", "HOME_DOMAIN", "QUALITY", "ADDRESS", "HISTORY")
	v := Validator{Line: entry.Line}
	v.Address = withoutLogin(p.text(entry.Get("ADDRESS"), Refusal))
	v.Name = p.required(entry, "VALIDATORS", "NAME", Refusal)
	v.HomeDomain = p.required(entry, "VALIDATORS", "HOME_DOMAIN", Fatal)
	v.HistoryURL = archiveURL(p.text(entry.Get("HISTORY"), Refusal))
	if history := entry.Get("HISTORY"); history != nil {
		v.PlainArchive = PlainArchive(history.Text)
		if v.Archive, v.ArchiveLine = ExactArchive(history.Text), history.Line; history.Kind == tomltree.Placeholder {
			v.HistoryURL = archiveURL("template")
		}
	}
	if address := entry.Get("ADDRESS"); address != nil {
		v.AddressLine = address.Line
	}
	if v.Address != "" {
		p.checkAddress(entry.Get("ADDRESS"), "ADDRESS")
	}
	v.ID = standIn(entry.Line, entry.Column)
	if key := p.required(entry, "VALIDATORS", "PUBLIC_KEY", Fatal); key != "" {
		v.ID = p.key(entry.Get("PUBLIC_KEY"), key, Fatal)
	}
	if v.Name != "" {
		p.define(entry.Get("NAME"), v.Name, v.ID)
	}
	own := entry.Get("QUALITY")
	domain, listed := p.Domains[v.HomeDomain]
	v.Quality = p.quality(own)
	who := cmp.Or(v.Name, "this validator")
	switch {
	case listed && own != nil:
		message := cite.Line(who+" has a QUALITY, and so has its home domain on ", domain.Line, "")
		p.citing(own, rule.BadQuality, fatalIf(v.Quality != domain.Quality), message, "remove this one").mendWith("")
	case !listed && own == nil && v.HomeDomain != "":
		p.fault(entry, rule.BadQuality, Fatal,
			fmt.Sprintf("%s has no QUALITY, and its home domain %q is not in [[HOME_DOMAINS]]", who, v.HomeDomain),
			"spell the domain exactly as there, or add an entry for it").State = Excerpt(v.HomeDomain)
	}
	v.Quality = cmp.Or(domain.Quality, v.Quality)
	p.Validators = append(p.Validators, v)
}
