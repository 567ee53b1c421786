package cfgedit

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
)

// A path leads from [QUORUM_SET] to a table, by the names of those between.
type path []string

func (p path) header() string {
	names := []string{"QUORUM_SET"}
	for _, name := range p {
		if !tomltree.IsBareKey(name) {
			name = Quote(name)
		}
		names = append(names, name)
	}
	return "[" + strings.Join(names, ".") + "]"
}

func (p path) to(name string) path { return append(slices.Clip(p), name) }

func innerTables(table *value) []*value {
	return slices.DeleteFunc(slices.Clone(table.Items), func(v *value) bool { return v.Kind != tomltree.Table })
}

// level returns a table as it is written and as it is read. The parser has both for
// every table that exists.
func (d *Draft) level(p path) (*value, *corecfg.Level) {
	table, level := d.root.Get("QUORUM_SET"), d.Config.Manual
	for _, name := range p {
		i := slices.IndexFunc(innerTables(table), func(v *value) bool { return v.Key == name })
		if i < 0 || i >= len(level.Inner) {
			d.fail(errLayout)
			break
		}
		table, level = table.Get(name), level.Inner[i]
	}
	return table, level
}

// headed returns a table, which gets a header if it was only implied.
func (d *Draft) headed(p path) *value {
	if table, _ := d.level(p); !table.Header && d.isTable(table) {
		d.insert(table.Line-1, p.header())
	}
	table, _ := d.level(p)
	return table
}

// A reshaper turns the tables of a manual set into those of another set.
type reshaper struct {
	*Draft
	self    string
	node    func(id string) *quorum.Node
	written map[string]string // each key as the file had it, with any name
}

// Reshape changes [QUORUM_SET] as little as it can, so that the node self reads it as
// target. New keys and tables are named after the nodes that node returns.
func (d *Draft) Reshape(target *quorum.Set, self string, node func(id string) *quorum.Node) {
	if d.Config.Manual == nil {
		d.fail(errLayout)
		return
	}
	r := reshaper{d, self, node, map[string]string{}}
	r.remember(nil)
	if r.reshape(nil, target); d.err == nil && d.Config.Manual.Set(self).Normalize().Hash() != target.Normalize().Hash() {
		d.fail(errLayout)
	}
}

func (r reshaper) remember(p path) {
	table, level := r.level(p)
	for i, id := range level.Set(r.self).Validators {
		r.written[id] = table.Get("VALIDATORS").Items[i].Text
	}
	for _, inner := range innerTables(table) {
		r.remember(p.to(inner.Key))
	}
}

func (r reshaper) reshape(p path, target *quorum.Set) {
	table, level := r.level(p)
	if r.err != nil {
		return
	}
	now, tables := level.Set(r.self), innerTables(table)
	wanted := slices.Clone(target.Validators)
	var surplus []int
	for i, id := range now.Validators {
		if at := slices.Index(wanted, id); at >= 0 {
			wanted = slices.Delete(wanted, at, at+1)
		} else {
			surplus = append(surplus, i)
		}
	}
	for _, i := range slices.Backward(surplus) {
		r.removeMember(p, i)
	}
	for _, id := range wanted {
		r.addMember(p, id)
	}
	if table, _ := r.level(p); surplus != nil && len(target.Validators) == 0 {
		r.removeField(table.Get("VALIDATORS"))
	}
	partners := corecfg.PairLevels(now, target)
	if slices.Contains(partners, -1) {
		r.headed(p) // it may be implied only by the tables that go
	}
	for i, j := range partners {
		if j < 0 {
			r.removeLevel(p.to(tables[i].Key))
		} else {
			r.reshape(p.to(tables[i].Key), &target.InnerSets[j])
		}
	}
	for j := range target.InnerSets {
		if !slices.Contains(partners, j) {
			r.reshape(r.addLevel(p, &target.InnerSets[j]), &target.InnerSets[j])
		}
	}
	if corecfg.Threshold(target.Size(), level.Percent) != target.Threshold {
		percent, ok := corecfg.Percent(target.Threshold, target.Size())
		if !ok {
			r.fail(fmt.Errorf("no THRESHOLD_PERCENT gives %d of %d", target.Threshold, target.Size()))
		}
		if table := r.headed(p); table.Header && table.Get("THRESHOLD_PERCENT") == nil {
			r.insert(table.Line, indentOf(r.lines[table.Line-1].text)+"THRESHOLD_PERCENT="+strconv.Itoa(percent))
		} else {
			r.set(table, "THRESHOLD_PERCENT", strconv.Itoa(percent))
		}
	}
}

func (d *Draft) removeMember(p path, i int) {
	table, _ := d.level(p)
	if d.err != nil {
		return
	}
	text := d.Config.Text
	from, to := d.extent(table.Get("VALIDATORS").Items[i])
	if comma := d.nextToken(to); text[comma] == ',' {
		to = len(text) - len(strings.TrimLeft(text[comma+1:], " \t"))
	} else if before := strings.TrimRight(text[:from], " \t"); strings.HasSuffix(before, ",") {
		from = len(before) - 1
	}
	d.erase(from, to)
}

// nextToken skips spaces and comments.
func (d *Draft) nextToken(at int) int {
	text := d.Config.Text
	for at < len(text)-1 && (text[at] <= ' ' || text[at] == '#') {
		at += tomltree.TokenLength(text[at:])
	}
	return min(at, len(text)-1)
}

func (r reshaper) addMember(p path, id string) {
	item, comment := Quote(id), " # "+Plain(r.node(id).Label())
	if written, moved := r.written[id]; moved {
		item, comment = Quote(written), ""
	}
	table := r.headed(p)
	list := table.Get("VALIDATORS")
	switch {
	case r.err != nil:
	case list == nil:
		r.insert(r.lineAt(r.end(table))+1, "VALIDATORS=[", "  "+item+","+comment, "]")
	case len(list.Items) == 0:
		from, _ := r.extent(list)
		r.splice(from+1, from+1, item)
	default:
		last := list.Items[len(list.Items)-1]
		_, to := r.extent(last)
		_, closed := r.extent(list)
		if next := r.nextToken(to); r.lineAt(closed) < last.Line || r.lineAt(next) >= last.Line && r.Config.Text[next] == ',' {
			r.splice(to, to, ", "+item)
			return
		} else if r.Config.Text[next] != ',' {
			r.splice(to, to, ",")
		}
		r.insert(last.Line, indentOf(r.lines[last.Line-1].text)+item+","+comment)
	}
}

func (d *Draft) removeLevel(p path) {
	d.headed(p)
	table, _ := d.level(p)
	for _, inner := range innerTables(table) {
		if d.err == nil {
			d.removeLevel(p.to(inner.Key))
		}
	}
	if table, _ = d.level(p); d.err == nil {
		d.removeTable(table)
	}
}

// RemoveManual takes out [QUORUM_SET] and the tables below it.
func (d *Draft) RemoveManual() { d.removeLevel(nil) }

// addLevel adds an empty table after the last one below p.
func (r reshaper) addLevel(p path, set *quorum.Set) path {
	table, _ := r.level(p)
	stem := "group"
	if len(set.Validators) > 0 {
		if labels := strings.Split(spelling.Domain(r.node(set.Validators[0]).HomeDomain), "."); len(labels) > 1 && tomltree.IsBareKey(labels[len(labels)-2]) {
			stem = labels[len(labels)-2]
		}
	}
	name := stem
	for n := 2; table.Get(name) != nil; n++ {
		name = stem + strconv.Itoa(n)
	}
	for inner := innerTables(table); len(inner) > 0; inner = innerTables(table) {
		table = inner[len(inner)-1]
	}
	r.insertAfter([]*value{table}, []string{p.to(name).header()})
	return p.to(name)
}
