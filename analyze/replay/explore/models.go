package explore

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze/replay/explore/internal/balloting"
	"github.com/quorate/quorate/analyze/replay/explore/internal/hotstuff"
	"github.com/quorate/quorate/analyze/replay/explore/internal/nomination"
	"github.com/quorate/quorate/analyze/replay/explore/internal/sailfish"
	"github.com/quorate/quorate/analyze/replay/explore/internal/search"
	"github.com/quorate/quorate/analyze/replay/explore/internal/system"
)

// A Model is an abstract description of a protocol.
type Model string

// The models.
const (
	Balloting  Model = "balloting"  // SCP's ballot protocol
	Nomination Model = "nomination" // SCP's nomination, over hashes
	HotStuff   Model = "hotstuff"
	Sailfish   Model = "sailfish"
)

// Models lists the models.
func Models() []Model { return []Model{Balloting, Nomination, HotStuff, Sailfish} }

// Rules lists the rules that [Options].Break can switch off.
func (m Model) Rules() []string {
	def, _ := m.definition()
	return def.rules
}

// A definition gives a model's default bounds, 0 where it has no such bound,
// and its choices, each list with the default first.
type definition struct {
	rounds, values     int
	preimages, commits []string
	rules              []string
	properties         []search.Property
	build              func(*system.System, Options) (search.Model, error)
}

func (m Model) definition() (definition, error) {
	switch m {
	case Balloting:
		return definition{
			rounds: 2, values: 2, properties: balloting.Properties(),
			rules: []string{balloting.KeepValue, balloting.ConfirmVote},
			build: func(sys *system.System, o Options) (search.Model, error) {
				return balloting.New(sys, o.Rounds, o.Values, o.Break)
			},
		}, nil
	case Nomination:
		stages := map[string]nomination.Stage{"vote": nomination.Vote, "accept": nomination.Accept, "confirm": nomination.Confirm}
		return definition{
			values: 2, preimages: []string{"accept", "vote", "confirm"}, properties: nomination.Properties(),
			build: func(sys *system.System, o Options) (search.Model, error) {
				return nomination.New(sys, o.Values, stages[o.Preimage])
			},
		}, nil
	case HotStuff:
		return definition{
			rounds: 6, properties: hotstuff.Properties(),
			rules: []string{hotstuff.SafeNode, hotstuff.DirectParent, hotstuff.VoteOnce},
			build: func(sys *system.System, o Options) (search.Model, error) {
				return hotstuff.New(sys, o.Rounds, o.Break)
			},
		}, nil
	case Sailfish:
		return definition{
			rounds: 6, commits: []string{"quorum", "blocking"}, properties: sailfish.Properties(),
			rules: []string{sailfish.ValidLeader, sailfish.ValidHistory, sailfish.WaitForAll},
			build: func(sys *system.System, o Options) (search.Model, error) {
				return sailfish.New(sys, o.Rounds, o.Commit == "blocking", o.Break)
			},
		}, nil
	}
	return definition{}, fmt.Errorf("there is no model %q; choose balloting, nomination, hotstuff or sailfish", string(m))
}

// complete checks the options and fills in the defaults.
func (d definition) complete(m Model, o Options) (Options, error) {
	var errs []error
	bound := func(what string, n *int, standard int) {
		switch {
		case *n != 0 && standard == 0:
			errs = append(errs, fmt.Errorf("the %s model has no bound on %s", m, what))
		case *n < 0:
			errs = append(errs, fmt.Errorf("the bound on %s must be positive", what))
		}
		*n = cmp.Or(*n, standard)
	}
	choice := func(what string, word *string, choices []string) {
		switch *word = strings.ToLower(*word); {
		case *word == "" || slices.Contains(choices, *word):
		case len(choices) == 0:
			errs = append(errs, fmt.Errorf("the %s model has no %s", m, what))
		default:
			errs = append(errs, fmt.Errorf("the %s model has no %s %q; choose %s", m, what, *word, join(choices, " or ")))
		}
	}
	var properties []string
	for _, p := range d.properties {
		properties = append(properties, p.Name)
	}
	bound("rounds", &o.Rounds, d.rounds)
	bound("values", &o.Values, d.values)
	bound("states", &o.MaxStates, DefaultMaxStates)
	choice("pre-image step", &o.Preimage, d.preimages)
	choice("commit rule", &o.Commit, d.commits)
	choice("breakable rule", &o.Break, d.rules)
	choice("property", &o.Property, properties)
	if o.Preimage == "" && d.preimages != nil {
		o.Preimage = d.preimages[0]
	}
	if o.Commit == "" && d.commits != nil {
		o.Commit = d.commits[0]
	}
	if o.MaxMemory = cmp.Or(o.MaxMemory, DefaultMaxMemory); o.MaxMemory < 0 {
		errs = append(errs, errors.New("the bound on memory must be positive"))
	}
	return o, errors.Join(errs...)
}
