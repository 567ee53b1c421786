package render

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/cmd/internal/text"
	"github.com/quorate/quorate/internal/prose"
)

// A Replay is one run to show.
type Replay struct {
	Result *replay.Result
	Note   string

	// A staged finding has Staging, and Split or Halt.
	Staging *replay.Staging
	Split   *replay.Split
	Halt    *replay.Halt

	Runs []SeededRun // all that were tried, if more than one

	DraftRule replay.DraftRule      // that alone keeps the run halted, if any
	Check     *analyze.Intersection // check's answer, if every run agreed
}

// A SeededRun is how one of several runs ended.
type SeededRun struct {
	Seed      uint64           `json:"seed"`
	Outcome   replay.Outcome   `json:"outcome"`
	DraftRule replay.DraftRule `json:"draft_rule,omitempty"`
	Failed    bool             `json:"-"`
}

// Doubts lists where the replay went against the witness or the protocol.
func (r *Replay) Doubts() (doubts []string) {
	violations := r.Result.Violations
	if st := r.Staging; st != nil {
		if !st.Reproduced {
			doubts = append(doubts, "THE WITNESS DID NOT REPRODUCE: the staged run "+string(r.Result.Outcome))
		}
		if c := st.Control; c != nil {
			if !c.Clean {
				doubts = append(doubts, "THE CONTROL IS NOT CLEAN: it "+string(c.Result.Outcome)+" without the full witness")
			}
			violations = append(violations[:len(violations):len(violations)], c.Result.Violations...)
		}
	}
	for _, v := range violations {
		doubts = append(doubts, "A MONITOR SAW A RULE BROKEN, which is a bug in quorate: "+v)
	}
	return doubts
}

// Severity ranks runs from 0, for one that went as it should.
func (r *Replay) Severity() int {
	switch {
	case len(r.Doubts()) > 0:
		return 4
	case r.Staging != nil || r.Result.Outcome == replay.Agreed:
		return 0
	case r.Result.Outcome == replay.Forked:
		return 3
	case r.DraftRule == "":
		return 2
	}
	return 1
}

// Replay writes what was staged, the timeline, and how it ended.
func (p *Printer) Replay(r *Replay) {
	p.runs(r)
	if r.Staging != nil {
		p.Staged(r)
	}
	p.timeline(r.Result)
	p.outcome(r.Result)
	p.Line("%s", text.Faint(fmt.Sprintf("%s on %s, seed %d: %s, %s.", r.Result.Protocol, prose.Count(r.Result.Honest.Len(), "honest node"),
		r.Result.Seed, prose.Count(int(r.Result.Messages), "message"), prose.Thousands(strconv.FormatInt(r.Result.Bytes, 10))+" bytes")))
	if r.Staging != nil && r.Staging.Control != nil {
		p.control(r.Staging.Control)
	}
	if r.Note != "" {
		p.Line("\n%s", text.Safe(r.Note))
	}
	p.DraftHalt(r)
	p.DespiteAgreement(r.Check)
	for _, doubt := range r.Doubts() {
		p.Line("\n%s", text.Bad(text.Safe(doubt)+"."))
	}
}

// ReplayOfAnswer follows an answer with the replay of its witness, if there is one.
func (p *Printer) ReplayOfAnswer(r *Replay, witness bool) {
	p.Line("")
	switch {
	case r != nil:
		p.Replay(r)
	case witness:
		p.Line("%s", text.Bad("THE WITNESS WAS NOT REPLAYED."))
	default:
		p.Line("There is no witness to replay.")
	}
}

func (p *Printer) runs(r *Replay) {
	if len(r.Runs) == 0 {
		return
	}
	counts := map[replay.Outcome]int{}
	var failed []string
	byDraft := 0
	for _, run := range r.Runs {
		if run.DraftRule != "" {
			byDraft++
		}
		if counts[run.Outcome]++; run.Failed {
			failed = append(failed, fmt.Sprintf("%d (%s)", run.Seed, run.Outcome))
		}
	}
	p.Line("%s: %d agreed, %d forked, %d halted.", text.Bold(prose.Count(len(r.Runs), "run")), counts[replay.Agreed], counts[replay.Forked], counts[replay.Halted])
	if most := 10; len(failed) > most {
		failed = append(failed[:most], fmt.Sprintf("and %d more", len(failed)-most))
	}
	if len(failed) > 0 {
		p.Line("%s %s", text.Bad("Failing seeds:"), strings.Join(failed, ", "))
	}
	if byDraft > 0 {
		p.Line("A rule of the draft that stellar-core does not have causes %d of %s.", byDraft, prose.Count(counts[replay.Halted], "halt"))
	}
	p.Line("This is the run with --seed %d.\n", r.Result.Seed)
}

// Staged writes which witness was staged.
func (p *Printer) Staged(r *Replay) {
	switch st := r.Staging; {
	case r.Split != nil && st.Faulty.Empty():
		p.Line("%s with no node lying.", text.Bold("Staging a split"))
	case r.Split != nil:
		p.Line("%s with %s lying:", text.Bold("Staging a split"), prose.Count(st.Faulty.Len(), "node"))
		p.Nodes(st.Faulty)
	case st.Down.Empty():
		p.Line("%s with no node down.", text.Bold("Staging a halt"))
	default:
		p.Line("%s with %s down:", text.Bold("Staging a halt"), prose.Count(st.Down.Len(), "node"))
		p.Nodes(st.Down)
	}
	if r.Split != nil {
		p.Line("Side B is cut off from the rest: %s", p.Names(r.Split.B, 8))
	} else if !r.Halt.Target.Empty() {
		p.Line("The node to halt is %s.", p.Names(r.Halt.Target, 8))
	}
	p.Line("")
}

func (p *Printer) outcome(r *replay.Result) {
	slot, decisions := r.Decided()
	switch r.Outcome {
	case replay.Forked:
		p.Line("%s honest nodes decided %s in slot %d.", text.Bad("Forked:"), prose.Count(len(decisions), "value"), slot)
		for _, d := range decisions {
			p.Line("  %s  %s", text.Safe(d.Value), p.Names(d.Nodes, 4))
		}
	case replay.Halted:
		p.Line("%s %s.", text.Bad("Halted:"), p.Ending(r))
	default:
		p.Line("%s %s.", text.Good("Agreed:"), p.Ending(r))
		if left := r.Honest.Minus(decisions[0].Nodes); !left.Empty() {
			p.Line("Left behind, having crashed or having no quorum of honest nodes: %s", p.Names(left, 4))
		}
	}
}

// Ending says in a clause how a run ended.
func (p *Printer) Ending(r *replay.Result) string {
	slot, decisions := r.Decided()
	switch {
	case r.Outcome == replay.Forked:
		return "honest nodes decided " + prose.Count(len(decisions), "value")
	case r.Outcome == replay.Agreed && slot > 1:
		return fmt.Sprintf("%s decided %d slots in %s", prose.Count(decisions[0].Nodes.Len(), "node"), slot, Virtual(r.Elapsed()))
	case r.Outcome == replay.Agreed:
		return fmt.Sprintf("%s decided %s in %s", prose.Count(decisions[0].Nodes.Len(), "node"), text.Safe(decisions[0].Value), Virtual(r.Elapsed()))
	case slot == 0:
		return "no node decided"
	case r.Stuck.Empty():
		return fmt.Sprintf("no node got past slot %d of %d", slot, len(r.Slots))
	}
	return fmt.Sprintf("%s did not finish, while %s decided slot %d", p.Names(r.Stuck, 4), prose.Count(decisions[0].Nodes.Len(), "node"), slot)
}

func (p *Printer) control(c *replay.Control) {
	change := map[replay.Change]string{replay.BackUp: "back up", replay.Honest: "honest", replay.Stopped: "stopped"}[c.Change]
	verdict := string(c.Result.Outcome)
	if c.Clean && c.Result.Outcome == replay.Halted {
		verdict = "did not fork"
	}
	colour := text.Bad
	if c.Clean {
		colour = text.Good
	}
	p.Line("\n%s with %s %s, the same run %s: %s.", text.Bold("Control:"), p.Names(c.Nodes, 4), change, colour(verdict), p.Ending(c.Result))
}
