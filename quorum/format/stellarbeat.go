package format

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format/internal/jsonscan"
)

var stellarbeatSpec = spec{
	format: Stellarbeat, aliases: []string{"radar"},
	jsonField: func(r *jsonReader, key string) claim {
		return claimIf(sure, r.named(key, "publickey", "organizations"))
	},
	jsonEntry: func(r *jsonReader, key string) claim { return claimIf(sure, r.named(key, "publickey")) },
	readJSON:  (*source).readStellarbeat, write: (*writer).stellarbeat,
}

// readStellarbeat reads Stellarbeat and Radar JSON: a node list, an
// organisation list, the whole-network object that holds both, or single nodes
// one after another, as jq prints them.
func (s *source) readStellarbeat() (*Document, *Error) {
	r := s.json(0)
	switch {
	case r.Peek() != '{':
		r.entries()
	case !r.network():
		for r = s.json(0); r.Peek() == '{'; {
			r.listedEntry()
		}
	}
	r.End()
	r.doc.unplaced = len(r.doc.Nodes) > 0 && !r.doc.HasSets()
	return r.finish(Stellarbeat)
}

// network reads the whole-network object, and reports whether this is one.
func (r *jsonReader) network() (found bool) {
	for key := range r.Object() {
		switch string(r.fold(key)) {
		case "nodes", "organizations":
			if found = true; !r.Null() {
				r.entries()
			}
		case "time":
			r.noteDate()
		case "passphrase":
			r.doc.NetworkID = networkID(r.optionalText())
		default:
			r.Skip()
		}
	}
	return found
}

func (r *jsonReader) entries() {
	for range r.Array() {
		r.listedEntry()
	}
}

func (r *jsonReader) listedEntry() {
	start := r.Offset()
	var e entry
	r.entry(&e)
	switch {
	case e.node.ID != "":
		r.add(start, &e.node)
	case !e.isOrganization:
		r.Fail(start, `this node has no "publicKey"`)
	default:
		e.org.Name, e.org.HomeDomain = e.node.Name, e.node.HomeDomain
		if e.org.ID = cmp.Or(e.org.ID, e.org.Name); e.org.ID == "" {
			r.Fail(start, `this organisation has no "id"`)
		}
		if len(r.doc.Organizations) == quorum.MaxNodes {
			r.Fail(start, fmt.Sprintf("the input has more organisations than the limit of %d", quorum.MaxNodes))
		}
		r.doc.Organizations = append(r.doc.Organizations, e.org)
	}
}

// Radar's flags for an archive that failed its last scan, and for one that is up to date. The history margin depends on them.
const (
	archiveBroken  = "historyArchiveHasError"
	archiveCurrent = "isFullValidator"
)

// An entry is a node or an organisation; its fields tell which.
type entry struct {
	node           quorum.Node
	org            Organization
	isOrganization bool
	hasSet         bool
}

// flag reads true or false, or the 1 or 0 that an export from a database has for them.
func (r *jsonReader) flag() bool {
	if c := r.Peek(); c != '0' && c != '1' {
		return r.Bool()
	}
	at := r.Offset()
	number := r.Scalar()
	if number != "0" && number != "1" {
		r.Fail(at, "expected true, false, 1 or 0")
	}
	return number == "1"
}

// flagText is flag as the value of a field. It also takes a flag in quotes.
func (r *jsonReader) flagText() string {
	if r.Peek() != '"' {
		return strconv.FormatBool(r.flag())
	}
	at := r.Offset()
	is, err := strconv.ParseBool(r.Text())
	if err != nil {
		r.Fail(at, "expected true, false, 1 or 0")
	}
	return strconv.FormatBool(is)
}

// exact reads [quorum.Node.Exact]. Another producer's field may mean something else.
func (r *jsonReader) exact() (names []string) {
	if r.Peek() != '[' {
		r.Skip()
		return nil
	}
	for range r.Array() {
		if name := r.optionalText(); mayBeExact(name) {
			names = append(names, name)
		}
	}
	return names
}

func (r *jsonReader) entry(e *entry) {
	node, inactive := &e.node, false
	var ip, port, broken, current string
	for key := range r.Object() {
		r.keepFields(node, key)
		if r.Null() {
			continue
		}
		switch string(r.fold(key)) {
		case "publickey":
			if node.ID != "" {
				r.Fail(r.Offset(), `"publicKey" is given twice`)
			}
			node.ID = r.identity()
		case "quorumset":
			if e.hasSet {
				r.Fail(r.Offset(), `"quorumSet" is given twice`)
			}
			e.hasSet = true
			found := r.sharedSet(r.slices)
			node.QuorumSet, node.AdvertisedHash = found.set, cmp.Or(node.AdvertisedHash, found.hash)
		case "quorumsethashkey":
			node.AdvertisedHash = r.label()
		case "name":
			node.Name = r.label()
		case "alias":
			node.Alias = r.label()
		case "homedomain":
			node.HomeDomain = r.label()
		case "organizationid":
			node.OrganizationID = r.label()
		case "organizationname":
			node.OrganizationName = r.label()
		case "quality":
			if r.Peek() == '"' {
				node.Quality, _ = corecfg.ParseQuality(r.Text()) // another producer's field may mean something else
			} else {
				r.Skip()
			}
		case "isp":
			node.ISP = r.label()
		case "host":
			node.Address = keytext.Hide(r.optionalText())
		case "ip":
			ip = keytext.Hide(r.optionalText())
		case "port":
			if c := r.Peek(); c == '"' || c-'0' < 10 {
				port = r.Scalar()
			} else {
				r.Skip()
			}
		case "historyurl":
			node.HistoryURL = r.label()
		case "geodata":
			r.geoData(e)
		case "isvalidating":
			node.Status = quorum.NotValidating
			if r.flag() {
				node.Status = quorum.Validating
			}
		case "role":
			if r.optionalText() == quorum.Watcher.String() {
				node.Role = quorum.Watcher
			}
		case "dateupdated", "startdate":
			r.noteDate()
		case "networkid":
			r.doc.NetworkID = cmp.Or(r.doc.NetworkID, r.optionalText())
		case "historyarchivehaserror":
			broken = r.flagText()
		case "isfullvalidator":
			current = r.flagText()
		case "exact":
			node.Exact = r.exact()
		case "active":
			inactive = !r.flag()
		case "node", "organization": // the history endpoints' wrapper
			if r.Peek() == '{' && (key[0]|0x20 == 'n' || node.ID == "") {
				r.entry(e)
			} else {
				r.Skip()
			}
		case "officialemail", "url", "keybase", "twitter", "github":
			e.org.Contacts = withContact(e.org.Contacts, string(r.fold(key)), r.optionalText())
		case "id":
			e.org.ID = r.label()
		case "validators":
			e.isOrganization, e.org.Validators = true, r.identities()
		default:
			r.skipInNode(key, "quorumSet")
		}
	}
	if node.Address == "" && ip != "" && port != "" {
		node.Address = ip + ":" + keytext.Hide(port)
	}
	// A sound archive's flags are kept too, so that a later scan clears an earlier one's.
	if broken != "" {
		setField(node, archiveBroken, broken)
	}
	// Radar says nothing of an archive that it does not know, which another file may give.
	if current != "" && node.HistoryURL != "" {
		setField(node, archiveCurrent, current)
	}
	node.Country = cmp.Or(node.Country, node.CountryCode)
	if inactive && node.Status == quorum.Unreported {
		node.Status = quorum.NotValidating
	}
}

// optionalText reads a string, and passes over any other value.
func (r *jsonReader) optionalText() string {
	if r.Peek() != '"' {
		r.Skip()
		return ""
	}
	return r.Text()
}

// noteDate keeps the latest time. Times in one file have one form, which sorts.
func (r *jsonReader) noteDate() { r.date = max(r.date, r.optionalText()) }

func (r *jsonReader) geoData(e *entry) {
	for key := range r.Object() {
		r.keepFields(&e.node, key)
		switch string(r.fold(key)) {
		case "countrycode":
			e.node.CountryCode = r.label()
		case "countryname":
			e.node.Country = r.label()
		default:
			r.Skip()
		}
	}
}

// keepFields looks ahead at the value of key for the attributes that the caller
// asked for. A dotted name reaches into objects.
func (r *jsonReader) keepFields(node *quorum.Node, key string) {
	for _, field := range r.src.Fields {
		if value := fieldValue(*r.Scanner, key, field); value != "" {
			setField(node, field, keytext.Hide(value))
		}
	}
}

func setField(node *quorum.Node, field, value string) {
	if node.Fields == nil {
		node.Fields = map[string]string{}
	}
	node.Fields[field] = value
}

func fieldValue(s jsonscan.Scanner, key, path string) string {
	first, rest, nested := strings.Cut(path, ".")
	if !strings.EqualFold(first, key) {
		return ""
	}
	if !nested {
		return s.Scalar()
	}
	for key := range s.Object() {
		if value := fieldValue(s, key, rest); value != "" {
			return value
		}
		s.Skip()
	}
	return ""
}
