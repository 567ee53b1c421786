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
	Breach  Breach
}

// A Breach says how far a move goes against the rule that is switched off.
type Breach uint8

// The breaches, in rising order.
const (
	Lawful  Breach = iota // the rule allows the move
	Idle                  // the rule forbids it, but no property depends on that yet
	Telling               // it does, or completes, what the rule is there to prevent
)

// A Judgement is what one state shows, with a bit for each property.
type Judgement struct {
	Violated uint
	AtStake  uint // the state holds what the property speaks of
	Decided  bool // some node has decided
}

// A Bound names a limit on the size of a model.
type Bound string

// The bounds.
const (
	NoBound Bound = ""
	Rounds  Bound = "rounds"
	Values  Bound = "values"
)

// A Namer puts a set of nodes into words.
type Namer func(system.Set) string

// A Model is a transition system with properties that each state must have.
type Model interface {
	// Shape gives the number of words of each kind in a state.
	Shape() (nodes, shared int)
	// Next calls emit for each successor of s, and may stop once ctx has ended.
	// Emit copies the state that it is given.
	Next(ctx context.Context, s State, emit func(State, Move))
	// Judge checks every property in s.
	Judge(s State) Judgement
	// Lack says what is missing if no state puts a property at stake, and which
	// bound, if any, could supply it.
	Lack(property int) (missing string, raise Bound)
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
