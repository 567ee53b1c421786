package render

import (
	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/quorum"
)

// ReplayJSON is a replay for programs.
type ReplayJSON struct {
	Protocol replay.Protocol `json:"protocol"`
	Seed     uint64          `json:"seed"`
	runJSON
	*findingJSON
	*sweepJSON
	DraftRule   replay.DraftRule `json:"draft_rule,omitempty"`
	Check       analyze.Verdict  `json:"check,omitempty"`
	Note        string           `json:"note,omitempty"`
	Timeline    []momentJSON     `json:"timeline"`
	Assumptions *AssumptionsJSON `json:"assumptions,omitempty"`
}

type runJSON struct {
	Outcome    replay.Outcome    `json:"outcome"`
	Slot       int               `json:"slot"`
	Decided    map[string]string `json:"decided"`
	Stuck      []string          `json:"stuck"`
	Honest     int               `json:"honest"`
	Elapsed    int64             `json:"elapsed_ms"`
	Messages   int64             `json:"messages"`
	Bytes      int64             `json:"bytes"`
	Violations []string          `json:"violations"`
}

type findingJSON struct {
	Finding    string       `json:"finding"`
	Nodes      []string     `json:"nodes"`
	Quorums    [][]string   `json:"quorums,omitempty"`
	Reproduced bool         `json:"reproduced"`
	Control    *controlJSON `json:"control"`
}

type controlJSON struct {
	Change replay.Change `json:"change"`
	Nodes  []string      `json:"nodes"`
	Clean  bool          `json:"clean"`
	runJSON
}

type sweepJSON struct {
	Runs     int                    `json:"runs"`
	Outcomes map[replay.Outcome]int `json:"outcomes"`
	Failures []SeededRun            `json:"failures"`
}

type momentJSON struct {
	First  int64    `json:"first_ms"`
	Last   int64    `json:"last_ms"`
	Slot   uint64   `json:"slot"`
	Action string   `json:"action"`
	Value  string   `json:"value"`
	Nodes  []string `json:"nodes"`
	Lying  bool     `json:"lying"`
}

// JSON converts a replay that is part of another answer.
func (r *Replay) JSON(net *quorum.Network) *ReplayJSON {
	if r == nil {
		return nil
	}
	out := &ReplayJSON{Protocol: r.Result.Protocol, Seed: r.Result.Seed, runJSON: newRunJSON(net, r.Result), Note: r.Note, Timeline: []momentJSON{}}
	out.DraftRule = r.DraftRule
	if r.Check != nil {
		out.Check = r.Check.Verdict
	}
	for _, m := range r.Result.Timeline {
		out.Timeline = append(out.Timeline, momentJSON{m.First.Milliseconds(), m.Last.Milliseconds(), m.Slot, m.Action, m.Value, net.IDs(m.Nodes), m.Lying})
	}
	if st := r.Staging; st != nil {
		if r.Split != nil {
			out.findingJSON = &findingJSON{Finding: "split", Nodes: net.IDs(r.Split.Faulty), Quorums: [][]string{net.IDs(r.Split.A), net.IDs(r.Split.B)}}
		} else {
			out.findingJSON = &findingJSON{Finding: "halt", Nodes: net.IDs(r.Halt.Down)}
		}
		out.Reproduced = st.Reproduced
		if c := st.Control; c != nil {
			out.Control = &controlJSON{c.Change, net.IDs(c.Nodes), c.Clean, newRunJSON(net, c.Result)}
		}
	}
	if len(r.Runs) > 0 {
		out.sweepJSON = &sweepJSON{len(r.Runs), map[replay.Outcome]int{replay.Agreed: 0, replay.Forked: 0, replay.Halted: 0}, []SeededRun{}}
		for _, run := range r.Runs {
			if out.Outcomes[run.Outcome]++; run.Failed {
				out.Failures = append(out.Failures, run)
			}
		}
	}
	return out
}

// JSONWith converts a replay that stands alone.
func (r *Replay) JSONWith(net *quorum.Network, a Assumptions) *ReplayJSON {
	out := r.JSON(net)
	out.Assumptions = new(a.JSON(net))
	return out
}

func newRunJSON(net *quorum.Network, r *replay.Result) runJSON {
	slot, decisions := r.Decided()
	decided := map[string]string{}
	for _, d := range decisions {
		for _, id := range net.IDs(d.Nodes) {
			decided[id] = d.Value
		}
	}
	return runJSON{
		r.Outcome, slot, decided, net.IDs(r.Stuck), r.Honest.Len(),
		r.Elapsed().Milliseconds(), r.Messages, r.Bytes, append([]string{}, r.Violations...),
	}
}
