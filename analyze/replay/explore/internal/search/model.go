// Package search is a breadth-first explicit-state explorer. It keeps whole
// states, never just their hashes, so an exhaustive search misses none.
package search

import (
	"context"

	"github.com/quorate/quorate/analyze/replay/explore/internal/system"
)

// A State is one word for each node, followed by words that belong to none.
// The initial state is all zeros. No word may hold the number of a node:
// swapping two words must be all it takes to swap two nodes.
type State []uint64

// A Move records a transition in the model's own terms, for [Model.Tell].
type Move struct {
	Kind    int
	Node    int
	Nodes   system.Set
	A, B, C int
}

// A Namer puts a set of nodes into words.
type Namer func(system.Set) string

// A Model is a transition system with properties that each state must have.
type Model interface {
	// Shape gives the number of words of each kind in a state.
	Shape() (nodes, shared int)
	// Next calls emit for each successor of s, and may stop once ctx has ended.
	// Emit copies the state that it is given.
	Next(ctx context.Context, s State, emit func(State, Move))
	// Judge returns a bit for each property that s violates, and whether some
	// node has decided in it.
	Judge(s State) (violated uint, decided bool)
	// Tell returns the name of a move from s, who makes it, and a sentence.
	Tell(s State, m Move, name Namer) (action string, by system.Set, text string)
	// Explain says how s violates a property.
	Explain(s State, property int, name Namer) string
}

// A Property is a claim about every reachable state. A model lists the gravest
// first.
type Property struct{ Name, Claim string }

// Value names the i-th value that a model's nodes can propose.
func Value(i int) string { return "xyzwvutsrqp"[i : i+1] }

// Verb chooses the form that agrees with the nodes as its subject.
func Verb(subject system.Set, one, many string) string {
	if subject.Len() == 1 {
		return one
	}
	return many
}
