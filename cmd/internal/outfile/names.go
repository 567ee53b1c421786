package outfile

import (
	"strings"

	"github.com/quorate/quorate/quorum"
)

// NodeNames returns a file name, without an extension, for each of some nodes. A node chooses
// its own name, so only its letters and digits are kept, and no two names differ by case alone.
func NodeNames(net *quorum.Network, nodes quorum.NodeSet) map[int]string {
	names, count := map[int]string{}, map[string]int{}
	for v := range nodes.All() {
		names[v] = plainName(net.Node(v).Name)
		count[names[v]]++
	}
	for v, name := range names {
		// Windows keeps names such as "aux" and "com1" for devices.
		if count[name] > 1 || name == "" || isDeviceName(name) {
			names[v] = strings.TrimPrefix(name+"_"+plainName(net.Node(v).ID), "_")
		}
	}
	return names
}

func plainName(name string) string {
	const longest = 60
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') })
	name = strings.Join(words, "-")
	return name[:min(len(name), longest)]
}

func isDeviceName(name string) bool {
	switch strings.TrimRight(name, "0123456789") {
	case "con", "prn", "aux", "nul", "com", "lpt":
		return true
	}
	return false
}
