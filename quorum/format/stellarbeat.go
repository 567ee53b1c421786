package format

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format/internal/jsonscan"
)

// stellarbeatReader reads Stellarbeat and Radar JSON: a node list, an
// organisation list, or the whole-network object that holds both.
type stellarbeatReader struct {
	*jsonscan.Scanner
	doc    *Document
	fields []string
	listed map[string]bool
	recent []recentSet
	folded [32]byte
}

// A recentSet lets nodes with the same text share one set, parsed once.
type recentSet struct {
	text string
	set  *quorum.Set
	hash string
}

func readStellarbeat(src source, opts Options) (*Document, error) {
	r := &stellarbeatReader{
		Scanner: jsonscan.New(src.text, 0),
		doc:     &Document{Name: src.name, Format: Stellarbeat},
		fields:  opts.Fields,
		listed:  map[string]bool{},
	}
	start := r.Offset()
	if r.Peek() == '{' {
		r.network()
	} else {
		r.list()
	}
	r.End()
	if len(r.doc.Nodes)+len(r.doc.Organizations) == 0 {
		r.Fail(start, "the input lists no nodes")
	}
	if err := r.Err(); err != nil {
		return nil, src.errorAt(err.Offset, err.Cause)
	}
	return r.doc, nil
}

// fold drops letter case and underscores from a field name.
func (r *stellarbeatReader) fold(key string) []byte {
	out := r.folded[:0]
	for i := 0; i < len(key) && len(out) < len(r.folded); i++ {
		if key[i] != '_' {
			out = append(out, key[i]|0x20)
		}
	}
	return out
}

func (r *stellarbeatReader) network() {
	for key := range r.Object() {
		switch string(r.fold(key)) {
		case "nodes", "organizations":
			if !r.Null() {
				r.list()
			}
		default:
			r.Skip()
		}
	}
}

func (r *stellarbeatReader) list() {
	for range r.Array() {
		start := r.Offset()
		var e entry
		r.entry(&e)
		e.node.Country = cmp.Or(e.countryName, e.node.Country)
		switch id := e.node.ID; {
		case id == "" && e.isOrganization:
			e.org.Name = e.node.Name
			if e.org.ID = cmp.Or(e.org.ID, e.org.Name); e.org.ID == "" {
				r.Fail(start, `this organisation has no "id"`)
			}
			r.doc.Organizations = append(r.doc.Organizations, e.org)
		case id == "":
			r.Fail(start, `this node has no "publicKey"`)
		case r.listed[id]:
			r.Fail(start, fmt.Sprintf("node %q is listed twice", id))
		case len(r.doc.Nodes) == quorum.MaxNodes:
			r.Fail(start, fmt.Sprintf("the input has more nodes than the limit of %d", quorum.MaxNodes))
		default:
			r.listed[id] = true
			r.doc.Nodes = append(r.doc.Nodes, e.node)
		}
	}
}

// An entry is a node or an organisation; its fields tell which.
type entry struct {
	node           quorum.Node
	org            Organization
	countryName    string
	isOrganization bool
	hasSet         bool
}

func (r *stellarbeatReader) entry(e *entry) {
	node, inactive := &e.node, false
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
			node.ID = strings.TrimSpace(r.Text())
		case "quorumset":
			if e.hasSet {
				r.Fail(r.Offset(), `"quorumSet" is given twice`)
			}
			e.hasSet = true
			r.topSet(node)
		case "quorumsethashkey":
			node.AdvertisedHash = r.Text()
		case "name":
			node.Name = r.label()
		case "alias":
			node.Alias = r.label()
		case "homedomain":
			node.HomeDomain = r.label()
		case "organizationid":
			node.OrganizationID = r.label()
		case "isp":
			node.ISP = r.label()
		case "historyurl":
			node.HistoryURL = r.label()
		case "geodata":
			r.geoData(e)
		case "isvalidating":
			node.Status = quorum.NotValidating
			if r.Bool() {
				node.Status = quorum.Validating
			}
		case "active":
			inactive = !r.Bool()
		case "node", "organization": // the history endpoints' wrapper
			if r.Peek() != '{' {
				r.Skip()
			} else if key[0]|0x20 == 'n' || node.ID == "" {
				r.entry(e)
			} else {
				r.Skip()
			}
		case "id":
			e.org.ID = r.label()
		case "validators":
			e.isOrganization, e.org.Validators = true, r.keys()
		default:
			if key != "" && key[0]|0x20 == 'q' && r.Peek() == '{' {
				r.Fail(r.Offset(), fmt.Sprintf(`unknown field %q; did you mean "quorumSet"?`, key))
			}
			r.Skip()
		}
	}
	if inactive && node.Status == quorum.Unreported {
		node.Status = quorum.NotValidating
	}
}

func (r *stellarbeatReader) label() string { return strings.TrimSpace(r.Scalar()) }

func (r *stellarbeatReader) geoData(e *entry) {
	for key := range r.Object() {
		r.keepFields(&e.node, key)
		switch string(r.fold(key)) {
		case "countrycode":
			e.node.Country = r.label()
		case "countryname":
			e.countryName = r.label()
		default:
			r.Skip()
		}
	}
}

// keepFields looks ahead at the value of key for the attributes that the caller
// asked for. A dotted name reaches into objects.
func (r *stellarbeatReader) keepFields(node *quorum.Node, key string) {
	for _, field := range r.fields {
		if value := fieldValue(*r.Scanner, key, field); value != "" {
			if node.Fields == nil {
				node.Fields = map[string]string{}
			}
			node.Fields[field] = value
		}
	}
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

func (r *stellarbeatReader) topSet(node *quorum.Node) {
	found, ok := recentSet{}, false
	for _, known := range r.recent {
		if ok = strings.HasPrefix(r.Rest(), known.text); ok {
			found = known
			r.Advance(len(known.text))
			break
		}
	}
	if !ok {
		start := r.Offset()
		if set := r.set(1, &found.hash); set.Size() > 0 {
			found.set = &set
		}
		if r.Err() != nil {
			return
		}
		found.text = r.Since(start)
		r.recent = append(r.recent[max(0, len(r.recent)-31):], found)
	}
	node.QuorumSet, node.AdvertisedHash = found.set, cmp.Or(node.AdvertisedHash, found.hash)
}

func (r *stellarbeatReader) set(level int, hash *string) (set quorum.Set) {
	start := r.Offset()
	if level > quorum.MaxDepth {
		r.Fail(start, fmt.Sprintf("the quorum set is nested more than %d levels deep", quorum.MaxDepth))
	}
	var hasThreshold, hasValidators, hasInner bool
	once := func(key string, seen *bool) bool {
		if *seen {
			r.Fail(r.Offset(), fmt.Sprintf("%q is given twice", key))
		}
		*seen = !r.Null()
		return *seen
	}
	for key := range r.Object() {
		switch string(r.fold(key)) {
		case "threshold":
			if once(key, &hasThreshold) {
				set.Threshold = r.Count()
			}
		case "validators":
			if once(key, &hasValidators) {
				set.Validators = r.keys()
			}
		case "innerquorumsets", "innersets":
			if once(key, &hasInner) {
				for range r.Array() {
					set.InnerSets = append(set.InnerSets, r.set(level+1, new(string)))
				}
			}
		case "hashkey":
			*hash = r.Scalar()
		default:
			// Skipping a misspelt list would silently change the set.
			if c := r.Peek(); c == '[' || c == '{' {
				r.Fail(r.Offset(), fmt.Sprintf(`unknown field %q in a quorum set; expected "validators" or "innerQuorumSets"`, key))
			}
			r.Skip()
		}
	}
	if !hasThreshold && (set.Size() > 0 || level > 1) {
		r.Fail(start, `this quorum set has no "threshold"`)
	}
	return set
}

func (r *stellarbeatReader) keys() []string {
	var ids []string
	for i := range r.Array() {
		if i == 0 {
			ids = make([]string, 0, 3)
		}
		start := r.Offset()
		id := strings.TrimSpace(r.Text())
		if id == "" {
			r.Fail(start, "a key is empty")
		}
		ids = append(ids, id)
	}
	return ids
}
