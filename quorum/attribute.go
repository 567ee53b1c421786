package quorum

import (
	"cmp"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/partition"
	"github.com/quorate/quorate/internal/base/spelling"
)

// An attribute is something by which nodes fail together.
type attribute struct {
	name    string
	builtIn bool
	// value is the attribute as the input writes it, and a name for people.
	value func(*Node) (id, label string)
	// keys are the forms under which another spelling is the same value.
	keys func(*Node) []string
	// stems, if set, are keys that join a node to others but not others to it.
	stems func(*Node) []string
}

func attributeNamed(name string) attribute {
	plain := func(name string, builtIn bool, value func(*Node) string, keys func(*Node) []string) attribute {
		return attribute{name: name, builtIn: builtIn, value: func(v *Node) (string, string) { return value(v), "" }, keys: keys}
	}
	switch strings.ToLower(name) {
	case "node", "nodes":
		return plain("node", true, func(*Node) string { return "" }, nil)
	case "org", "orgs", "organization", "organisation":
		return attribute{
			name: "org", builtIn: true,
			value: func(v *Node) (string, string) {
				return cmp.Or(v.OrganizationID, v.HomeDomain), cmp.Or(v.OrganizationName, v.HomeDomain)
			},
			keys: func(v *Node) []string {
				return []string{spelling.Domain(v.OrganizationID), spelling.Domain(v.HomeDomain)}
			},
		}
	case "country":
		return plain("country", true, func(v *Node) string { return cmp.Or(v.Country, v.CountryCode) }, func(v *Node) []string {
			return []string{strings.Join(spelling.Words(v.Country), ""), strings.ToLower(v.CountryCode)}
		})
	case "isp":
		a := plain("isp", true, func(v *Node) string { return v.ISP }, func(v *Node) []string {
			return []string{strings.Join(spelling.Company(v.ISP), "")}
		})
		a.stems = companyStems
		return a
	case "domain", "homedomain":
		own := func(v *Node) string { return cmp.Or(v.DeclaredDomain, v.HomeDomain) }
		return plain("domain", true, own, func(v *Node) []string { return []string{spelling.Domain(own(v))} })
	case "archive":
		return plain("archive", true, func(v *Node) string { return spelling.Archive(v.HistoryURL) }, nil)
	case "quality":
		return plain("quality", false, func(v *Node) string { return v.Quality.String() }, nil)
	}
	return plain(name, false, func(v *Node) string { return v.Fields[name] }, nil)
}

// companyStems lets "Comcast Cable" join "Comcast". Two names that only begin
// alike, such as "Blue Cloud" and "Blue Host", stay apart.
func companyStems(v *Node) (stems []string) {
	const most = 8
	words := spelling.Company(v.ISP)
	for n := 1; n < min(len(words), most); n++ {
		stems = append(stems, strings.Join(words[:n], ""))
	}
	return stems
}

// A spelt is a key as written, or in its reduced form.
type spelt struct {
	text    string
	reduced bool
}

// join puts nodes in one class when they may have one value. A wrong join can
// only lower a margin, and a missed one raises it, so doubts are joined.
func (a attribute) join(nodes []Node) *partition.Partition[spelt] {
	classes := partition.New[spelt](len(nodes))
	var loose []int
	for v := range nodes {
		id, _ := a.value(&nodes[v])
		if id == "" {
			continue
		}
		classes.Add(v, spelt{text: strings.ToLower(id)})
		if a.keys == nil || slices.Contains(nodes[v].Exact, a.name) {
			continue
		}
		for _, key := range a.keys(&nodes[v]) {
			if key != "" {
				classes.Add(v, spelt{key, true})
			}
		}
		if a.stems != nil {
			loose = append(loose, v)
		}
	}
	for _, v := range loose {
		for _, stem := range a.stems(&nodes[v]) {
			classes.Join(v, spelt{stem, true})
		}
	}
	return classes
}
