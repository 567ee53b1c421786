package format

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/quorum"
)

// eachNode writes a JSON list with a node to a line.
func (w *writer) eachNode(write func(*quorum.Node) error) error {
	w.WriteString("[")
	for v := range w.net.Len() {
		if v > 0 {
			w.WriteByte(',')
		}
		w.WriteByte('\n')
		if err := write(w.net.Node(v)); err != nil {
			return err
		}
		if err := w.room(); err != nil {
			return err
		}
	}
	w.WriteString("\n]")
	return nil
}

// cached writes a set, making its text once for all the nodes that share it.
func (w *writer) cached(texts map[*quorum.Set]string, set *quorum.Set, write func() error) error {
	if text, ok := texts[set]; ok {
		w.WriteString(text)
		return nil
	}
	start := w.Len()
	err := write()
	texts[set] = string(w.Bytes()[start:])
	return err
}

func (w *writer) slices(s *quorum.Set, innerKey string) {
	w.printf(`{"threshold":%d,"validators":[%s],"%s":[`, s.Threshold, strings.Join(quoteAll(s.Validators), ","), innerKey)
	for i := range s.InnerSets {
		if i > 0 {
			w.WriteByte(',')
		}
		w.slices(&s.InnerSets[i], innerKey)
	}
	w.WriteString("]}")
}

// attributes returns a node's fields as Radar names them.
func (w *writer) attributes(n *quorum.Node) []string {
	var fields []string
	add := func(key, text string) {
		if text != "" {
			fields = append(fields, quote(key)+":"+quote(text))
		}
	}
	add("name", n.Name)
	add("alias", n.Alias)
	add("homeDomain", n.HomeDomain)
	add("organizationId", n.OrganizationID)
	add("organizationName", n.OrganizationName)
	add("isp", n.ISP)
	add("host", n.Address)
	add("historyUrl", n.HistoryURL)
	add("quorumSetHashKey", n.AdvertisedHash)
	add("quality", n.Quality.String())
	add("dateUpdated", w.date())
	add("networkId", w.NetworkID)
	if len(n.Exact) > 0 {
		fields = append(fields, `"exact":[`+strings.Join(quoteAll(n.Exact), ",")+"]")
	}
	if n.Role == quorum.Watcher {
		add("role", n.Role.String())
	}
	if n.CountryCode != "" {
		fields = append(fields, `"geoData":{"countryCode":`+quote(n.CountryCode)+`,"countryName":`+quote(n.Country)+"}")
	} else if n.Country != "" {
		fields = append(fields, `"geoData":{"countryName":`+quote(n.Country)+"}")
	}
	if n.Status != quorum.Unreported {
		is := strconv.FormatBool(n.Status == quorum.Validating)
		fields = append(fields, `"active":`+is, `"isValidating":`+is)
	}
	for _, key := range slices.Sorted(maps.Keys(n.Fields)) {
		folded := string(new(jsonReader).fold(key))
		switch {
		case isArchiveFlag(key):
			fields = append(fields, quote(key)+":"+strconv.FormatBool(n.Fields[key] == "true"))
		case folded == "dateupdated" && !w.Date.IsZero(), folded == "networkid" && w.NetworkID != "":
		case !isRadarField(key):
			add(key, n.Fields[key])
		}
	}
	return fields
}

func isArchiveFlag(key string) bool { return key == archiveBroken || key == archiveCurrent }

// isRadarField reports whether a field of this name has a meaning of its own.
func isRadarField(key string) bool {
	switch string(new(jsonReader).fold(key)) {
	case "publickey", "quorumset", "quorumsethashkey", "name", "alias", "homedomain", "organizationid", "organizationname",
		"quality", "isp", "historyurl", "geodata", "isvalidating", "active", "validators":
		return true
	}
	return false
}

func (w *writer) stellarbeat() error {
	texts := map[*quorum.Set]string{nil: "null"}
	defer w.WriteByte('\n')
	return w.eachNode(func(n *quorum.Node) error {
		defer w.WriteByte('}')
		w.printf(`{%s,"quorumSet":`, strings.Join(append([]string{`"publicKey":` + quote(n.ID)}, w.attributes(n)...), ","))
		return w.cached(texts, n.QuorumSet, func() error {
			w.slices(n.QuorumSet, "innerQuorumSets")
			return nil
		})
	})
}

// coreJSON writes the input of stellar-core's check-quorum-intersection.
func (w *writer) coreJSON() error {
	var write func(s *quorum.Set)
	write = func(s *quorum.Set) {
		w.printf(`{"t":%d,"v":[%s`, s.Threshold, strings.Join(quoteAll(s.Validators), ","))
		for i := range s.InnerSets {
			if i+len(s.Validators) > 0 {
				w.WriteByte(',')
			}
			write(&s.InnerSets[i])
		}
		w.WriteString("]}")
	}
	texts := map[*quorum.Set]string{nil: "{}"}
	w.WriteString(`{"nodes":`)
	err := w.eachNode(func(n *quorum.Node) error {
		defer w.WriteByte('}')
		w.printf(`{"node":"%s","qset":`, w.key(n.ID))
		return w.cached(texts, n.QuorumSet, func() error {
			set, err := w.withKeys(n.QuorumSet)
			if err == nil {
				write(set)
			}
			return err
		})
	})
	if w.WriteString("}\n"); err == nil {
		w.warnDropped()
	}
	return err
}

func (w *writer) pythonFBAS() error {
	table := newSetTable(w.net, func(id string) string { return id })
	w.WriteString(`{"validators":`)
	unknown := 0
	err := w.eachNode(func(n *quorum.Node) error {
		name := "null"
		if n.QuorumSet != nil {
			name = quote(table.whole(n.QuorumSet))
		} else {
			unknown++
		}
		w.printf(`{"id":%s,"qset":%s,"attrs":{%s}}`, quote(n.ID), name, strings.Join(w.attributes(n), ","))
		return nil
	})
	w.WriteString(`,"qsets":{`)
	for i, set := range table.sets {
		if sorted := slices.Sorted(slices.Values(set.members)); len(slices.Compact(sorted)) < len(set.members) {
			return fmt.Errorf("a set of %d entries lists one of them twice, and python-fbas would count it once", len(set.members))
		}
		if set.threshold > len(set.members) {
			return fmt.Errorf("a set needs %d of its %d entries, and python-fbas rejects a threshold above the number of entries", set.threshold, len(set.members))
		}
		if i > 0 {
			w.WriteByte(',')
		}
		w.printf("\n"+`%s:{"threshold":%d,"members":[%s]}`, quote(set.name), set.threshold, strings.Join(quoteAll(set.members), ","))
	}
	w.WriteString("\n}}\n")
	if unknown > 0 {
		w.warnf("python-fbas takes a node with an unknown quorum set (%d here) to agree with anything, as --unknown agreeable does", unknown)
	}
	return err
}
