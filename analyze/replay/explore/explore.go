// Package explore visits every reachable state of a small abstract model of a
// consensus protocol, on the core of a given network, and returns a shortest
// counterexample if a property fails.
//
//	result, err := explore.Run(ctx, net, explore.Balloting, explore.Options{Faulty: quorum.NewNodeSet(3)})
//
// A replay follows one schedule of a full implementation; an exploration follows
// all schedules of a model, and is practical for four or five nodes.
package explore

import (
	"cmp"
	"context"
	"errors"
	"math/bits"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze/replay/explore/internal/search"
	"github.com/quorate/quorate/analyze/replay/explore/internal/system"
	"github.com/quorate/quorate/quorum"
)

// The limits that apply unless [Options] set others.
const (
	DefaultMaxStates = 20_000_000
	DefaultMaxMemory = 1 << 30
)

// Options are an instance of a model. A zero field takes the model's default,
// and it is an error to set one that the model does not have.
type Options struct {
	Down, Faulty quorum.NodeSet

	Rounds   int    // ballot counters, block heights or DAG rounds; nomination has no bound
	Values   int    // balloting and nomination: how many values can be proposed
	Preimage string // nomination: "vote", "accept" or "confirm", the step that needs the pre-image
	Commit   string // sailfish: "quorum" or "blocking", the votes that commit a leader
	Break    string // one of [Model.Rules], which the nodes then ignore
	Property string // check this property alone

	MaxStates int
	MaxMemory int64 // in bytes, for the states found
}

// A Verdict is what a search shows of a property.
type Verdict string

// The verdicts. Only an exhaustive search shows that a property holds.
const (
	Holds     Verdict = "holds"
	Violated  Verdict = "violated"
	Undecided Verdict = "undecided"
)

// A Limit is what cut a search short.
type Limit string

// The limits.
const (
	StateLimit  Limit = "states"
	MemoryLimit Limit = "memory"
	TimeLimit   Limit = "time"      // the context's deadline passed
	Interrupted Limit = "interrupt" // the context was cancelled
)

// A Result is what an exploration found.
type Result struct {
	Verdict    Verdict    // over all properties checked
	Properties []Property // the gravest first
	// Counterexample is for the gravest property that is violated, if any is.
	Counterexample *Counterexample

	Exhaustive bool
	Limit      Limit // empty unless one was reached
	States     int   // those that differ only by interchangeable nodes count once
	Depth      int   // the steps to the farthest of them
	// Decides reports whether any node decides in any state found.
	Decides bool
	// Gaps is what the search never put to the test, if it was exhaustive.
	Gaps []Gap
	// Vacuous reports that a verdict of Holds shows little: the bounds keep a
	// property from being at stake, none is at stake, or the broken rule is not reached.
	Vacuous bool

	Nodes   quorum.NodeSet // who took part
	Options Options        // with the defaults filled in
}

// A Property is a claim about every reachable state.
type Property struct {
	Name, Claim string
	Verdict     Verdict
}

// A Counterexample is a shortest execution that violates a property. Its texts
// name nodes by their labels, as the input spelled them.
type Counterexample struct {
	Property string
	Steps    []Step
	Reason   string // what is wrong after the last step
}

// A Step is one move of an execution.
type Step struct {
	Action string
	Nodes  quorum.NodeSet // who acts
	Text   string
}

// Run explores a model. Reaching a limit, or the end of ctx, is no error: the
// result says how far the search got.
func Run(ctx context.Context, net *quorum.Network, model Model, opts Options) (*Result, error) {
	def, err := model.definition()
	if err != nil {
		return nil, err
	}
	if opts, err = def.complete(model, opts); err != nil {
		return nil, err
	}
	sys, err := system.New(net, opts.Down, opts.Faulty)
	if err != nil {
		return nil, err
	}
	instance, err := def.build(sys, opts)
	if err != nil {
		return nil, err
	}
	var checked uint
	for i, p := range def.properties {
		if opts.Property == "" || opts.Property == p.Name {
			checked |= 1 << i
		}
	}
	s := search.Run(ctx, instance, search.Options{Properties: checked, Twins: sys.Twins(), MaxStates: opts.MaxStates, MaxMemory: opts.MaxMemory})

	r := &Result{
		Verdict: verdict(s, checked), Exhaustive: s.Exhaustive, Limit: limit(s.Limit),
		States: s.States(), Depth: s.Depth, Decides: s.Decides, Nodes: sys.Nodes(sys.All()), Options: opts,
	}
	for i, p := range def.properties {
		if checked>>i&1 != 0 {
			r.Properties = append(r.Properties, Property{p.Name, p.Claim, verdict(s, 1<<i)})
		}
	}
	if s.Exhaustive {
		r.Gaps, r.Vacuous = findGaps(s, sys, instance, def.properties, checked, opts.Break)
	}
	if s.Violated != 0 {
		gravest := bits.TrailingZeros(s.Violated)
		steps, reason := s.Counterexample(gravest, func(set system.Set) string { return list(net, sys.Nodes(set)) })
		r.Counterexample = &Counterexample{Property: def.properties[gravest].Name, Reason: reason}
		for _, step := range steps {
			r.Counterexample.Steps = append(r.Counterexample.Steps, Step{step.Action, sys.Nodes(step.By), step.Text})
		}
	}
	return r, nil
}

func verdict(s *search.Search, properties uint) Verdict {
	switch {
	case s.Violated&properties != 0:
		return Violated
	case s.Exhaustive:
		return Holds
	}
	return Undecided
}

func limit(cause error) Limit {
	switch {
	case cause == nil:
		return ""
	case errors.Is(cause, search.ErrStates):
		return StateLimit
	case errors.Is(cause, search.ErrMemory):
		return MemoryLimit
	case errors.Is(cause, context.DeadlineExceeded):
		return TimeLimit
	}
	return Interrupted
}

// list writes "a, b and c".
func list(net *quorum.Network, nodes quorum.NodeSet) string {
	var names []string
	for v := range nodes.All() {
		names = append(names, net.Label(v))
	}
	slices.Sort(names)
	return cmp.Or(join(names, " and "), "no node")
}

func join(words []string, last string) string {
	if n := len(words) - 1; n > 0 {
		return strings.Join(words[:n], ", ") + last + words[n]
	}
	return strings.Join(words, "")
}
