// Package partition divides items into classes that are joined by shared keys.
package partition

// A Partition holds items numbered from 0. Items that have a key in common are
// in one class, and so are chains of them.
type Partition[Key comparable] struct {
	parent []int
	first  map[Key]int
}

// New returns n items, each in a class of its own.
func New[Key comparable](n int) *Partition[Key] {
	p := &Partition[Key]{parent: make([]int, n), first: map[Key]int{}}
	for i := range p.parent {
		p.parent[i] = i
	}
	return p
}

// Add gives an item a key. The zero key joins nothing.
func (p *Partition[Key]) Add(item int, key Key) {
	var none Key
	if _, ok := p.first[key]; !ok && key != none {
		p.first[key] = item
	}
	p.Join(item, key)
}

// Join puts an item in the class that has a key, if one has. Unlike Add, it does
// not make the key a way to join the item.
func (p *Partition[Key]) Join(item int, key Key) {
	if other, ok := p.first[key]; ok {
		a, b := p.Class(item), p.Class(other)
		p.parent[max(a, b)] = min(a, b)
	}
}

// Class returns the lowest item of an item's class.
func (p *Partition[Key]) Class(item int) int {
	for p.parent[item] != item {
		p.parent[item] = p.parent[p.parent[item]]
		item = p.parent[item]
	}
	return item
}
