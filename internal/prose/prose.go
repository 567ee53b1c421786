// Package prose words counts and lists of nodes, for findings and for the terminal
// alike. Names from an input pass through unchanged.
package prose

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/quorum"
)

// Count writes "1 node" or "5,103 nodes".
func Count(n int, noun string) string {
	if n != 1 {
		noun = Plural(noun)
	}
	return Thousands(strconv.Itoa(n)) + " " + noun
}

// Plural is the plural of a regular noun.
func Plural(noun string) string {
	if stem, ok := strings.CutSuffix(noun, "ry"); ok {
		return stem + "ries"
	}
	return noun + "s"
}

// Thousands groups decimal digits by threes.
func Thousands(digits string) string {
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Noun is what one group is called. Without groups, nodes are counted.
func Noun(groups *quorum.Grouping) string {
	if groups == nil {
		return "node"
	}
	switch by := groups.By(); by {
	case "org":
		return "organisation"
	case "isp":
		return "ISP"
	case "node", "country", "domain", "archive":
		return by
	default:
		return by + " group"
	}
}

// List sorts names and joins them, cut short after limit unless only one is left.
func List(names []string, limit int) string {
	slices.Sort(names)
	if len(names) > limit+1 {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:limit], ", "), len(names)-limit)
	}
	return strings.Join(names, ", ")
}

// Labels is List for nodes.
func Labels(net *quorum.Network, s quorum.NodeSet, limit int) string {
	var names []string
	for v := range s.All() {
		names = append(names, net.Label(v))
	}
	return List(names, limit)
}

// Brief is Labels, with whole organisations under their names.
func Brief(net *quorum.Network, s quorum.NodeSet, limit int) string {
	var names []string
	orgs := net.Organizations()
	for _, i := range orgs.Touched(s) {
		g := orgs.Group(i)
		if part := quorum.NewNodeSet(g.Nodes...).Intersect(s); part.Len() > 1 && part.Len() == len(g.Nodes) {
			names = append(names, g.Name)
		} else {
			for v := range part.All() {
				names = append(names, net.Label(v))
			}
		}
	}
	return List(names, limit)
}

// GuessedCountries is the caveat on any advice by country that rests on a snapshot.
const GuessedCountries = "A snapshot guesses countries from IP addresses, and can be wrong. " +
	`To correct one, also give a file with the lines 'quorate = 1' and 'nodes."NAME".country = "India"'`
