package plan

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/quorum"
)

const (
	recordVersion = 1
	largestRecord = 64 << 20
)

// A Record is a plan as it is stored, to be held against later snapshots.
type Record struct{ file recordFile }

// The manual specifies these fields. Within a version, none may change its meaning.
type recordFile struct {
	Version   int       `json:"quorate_plan"`
	Date      time.Time `json:"snapshot_date,omitzero"`
	NetworkID string    `json:"network_id,omitempty"`

	Live     bool          `json:"live"`
	CoreOnly bool          `json:"core_only"`
	Node     string        `json:"node,omitempty"`
	Floors   []storedFloor `json:"floors"`

	Names     map[string]string `json:"names"` // of every node that takes part
	Newcomers []string          `json:"newcomers"`
	Start     storedState       `json:"start"`
	Steps     []storedState     `json:"steps"`
}

// A storedFloor is the least value of one margin.
type storedFloor struct {
	Margin string `json:"margin"`
	Own    bool   `json:"own"`
	By     string `json:"by"`
	Least  int    `json:"least"`
}

// The names of margins, as the JSON of an audit has them.
const (
	blocking      = "blocking"
	splitting     = "splitting"
	splittingCore = "splitting_core"
)

// of picks the margin from a standing, if that has it.
func (f storedFloor) of(s *audit.Standing) (_ audit.Witness, by *quorum.Grouping) {
	margins := s.Margins
	if f.Own {
		margins = s.Own
	}
	for _, m := range margins {
		if m.By.By() == f.By {
			return map[string]audit.Witness{blocking: m.Blocking, splitting: m.Splitting, splittingCore: m.SplittingCore}[f.Margin], m.By
		}
	}
	return audit.Witness{}, nil
}

type storedState struct {
	Sets     []storedTarget `json:"sets"`
	Watchers []string       `json:"watchers,omitempty"`
	First    []string       `json:"running_first,omitempty"`
}

type storedTarget struct {
	Nodes []string  `json:"nodes"`
	Hash  string    `json:"hash"`
	Set   storedSet `json:"set"`
}

type storedSet struct {
	Threshold  int         `json:"threshold"`
	Validators []string    `json:"keys,omitempty"`
	InnerSets  []storedSet `json:"inner_sets,omitempty"`
}

func storeSet(s *quorum.Set) storedSet {
	out := storedSet{Threshold: s.Threshold, Validators: s.Validators}
	for i := range s.InnerSets {
		out.InnerSets = append(out.InnerSets, storeSet(&s.InnerSets[i]))
	}
	return out
}

func (s storedSet) set() *quorum.Set {
	out := &quorum.Set{Threshold: s.Threshold, Validators: s.Validators}
	for _, inner := range s.InnerSets {
		out.InnerSets = append(out.InnerSets, *inner.set())
	}
	return out
}

// WriteRecord stores a plan that has steps, for [ReadRecord].
func (p *Plan) WriteRecord(w io.Writer) error {
	if p.Steps == nil || p.change == nil {
		return errors.New("there is no plan to record")
	}
	f := recordFile{
		Version: recordVersion, Date: p.change.Both.Date, NetworkID: p.change.Both.NetworkID,
		Live: p.opts.Live, CoreOnly: p.opts.CoreOnly, Node: p.own, Floors: p.floors(),
		Names: map[string]string{}, Newcomers: p.start.IDs(p.Newcomers.Intersect(p.Nodes)), Start: p.storeState(p.start),
	}
	for v := range p.Nodes.All() {
		f.Names[p.start.Node(v).ID] = p.change.Both.Network.Node(v).Name
	}
	for _, step := range p.Steps {
		state := p.storeState(step.Network)
		state.First = step.Network.IDs(step.First)
		f.Steps = append(f.Steps, state)
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", " ")
	return encoder.Encode(f)
}

func (p *Plan) storeState(net *quorum.Network) storedState {
	state := storedState{Watchers: net.IDs(net.Watchers().Intersect(p.Nodes))}
	for _, t := range targets(net, p.Nodes) {
		state.Sets = append(state.Sets, storedTarget{net.IDs(t.Nodes), hashText(t.Set), storeSet(t.Set)})
	}
	return state
}

// floors lists the least margins that the plan promises. Nodes outside the core change their sets
// as they please, so a fork of those is held to a floor only if the options give one.
func (p *Plan) floors() (floors []storedFloor) {
	ends := []*audit.Standing{&p.Direct.Before, &p.Direct.After}
	for i, m := range slices.Concat(p.Direct.After.Margins, p.Direct.After.Own) {
		own := i >= len(p.Direct.After.Margins)
		fork := storedFloor{splittingCore, own, m.By.By(), p.opts.MinSplitting}
		if fork.Least > 0 && !own && !p.opts.CoreOnly {
			fork.Margin = splitting
		}
		for _, f := range []storedFloor{{blocking, own, m.By.By(), p.opts.MinBlocking}, fork} {
			if f.Least == 0 && p.Direct.WayOut == nil {
				f.Least = f.lesserOf(ends)
			} else if f.By != cmp.Or(p.opts.By, "node") {
				continue
			}
			if f.Least > 0 {
				floors = append(floors, f)
			}
		}
	}
	return floors
}

func (f storedFloor) lesserOf(ends []*audit.Standing) int {
	least := quorum.MaxNodes
	for _, end := range ends {
		if f.Margin != blocking {
			end = cmp.Or(end.Returned, end)
		}
		w, _ := f.of(end)
		least = lower(least, w)
	}
	return least
}

// ReadRecord reads what [Plan.WriteRecord] wrote. Errors call the input by name.
func ReadRecord(name string, r io.Reader) (*Record, error) {
	data, err := io.ReadAll(transform.NewReader(io.LimitReader(r, largestRecord), unicode.BOMOverride(unicode.UTF8.NewDecoder())))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	var f recordFile
	err = json.Unmarshal(data, &f)
	switch {
	case f.Version > recordVersion:
		return nil, fmt.Errorf("%s is a plan of version %d, and this quorate reads version %d", name, f.Version, recordVersion)
	case err != nil:
		return nil, fmt.Errorf("%s is not the record of a plan, or is damaged: %w", name, err)
	case f.Version != recordVersion || len(f.Steps) == 0:
		return nil, fmt.Errorf("%s is not the record of a plan: it lacks quorate_plan or steps", name)
	}
	if err := f.validate(); err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", name, err)
	}
	return &Record{f}, nil
}

func (f *recordFile) validate() error {
	for _, floor := range f.Floors {
		if !slices.Contains([]string{blocking, splitting, splittingCore}, floor.Margin) {
			return fmt.Errorf("%q is no margin", floor.Margin)
		}
	}
	for i, state := range f.states() {
		for _, t := range state.Sets {
			if _, err := quorum.New([]quorum.Node{{ID: "node", QuorumSet: t.Set.set()}}); err != nil || hashText(t.Set.set()) != t.Hash {
				return fmt.Errorf("a quorum set of step %d does not have the hash beside it", i)
			}
			for _, id := range t.Nodes {
				if _, ok := f.Names[id]; !ok {
					return fmt.Errorf("step %d has the node %q, which is not among the names", i, id)
				}
			}
		}
	}
	return nil
}

// states has the start at 0, and each step at its number.
func (f *recordFile) states() []storedState { return append([]storedState{f.Start}, f.Steps...) }
