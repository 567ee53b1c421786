package render

import (
	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/replay"
	"github.com/quorate/quorate/cmd/internal/text"
)

// DraftHalt names the rule of the draft that alone keeps a run halted, if one does.
func (p *Printer) DraftHalt(r *Replay) {
	if r.DraftRule == replay.OwnMessage {
		p.Line("\n%s a node's own message must be part of any quorum that it follows. stellar-core does not ask for that. "+
			"When the halted run goes on with stellar-core's rule, %s can finish and the run agrees. Given as long under the draft's rule, it stays halted.",
			text.Bold("Only a rule of the SCP draft causes this halt:"), p.Names(r.Result.Stuck, 4))
	}
}

// DespiteAgreement says when runs that agreed are not borne out by check's answer,
// which may be nil.
func (p *Printer) DespiteAgreement(check *analyze.Intersection) {
	switch {
	case check == nil:
	case check.Verdict == analyze.Undecided:
		p.Line("\nAgreement does not show that the network is safe, and there was no time to find out whether it is split. Run quorate check for the verdict.")
	case check.Reported != nil:
		p.Line("\n%s a node reports a split that these quorum sets do not show. Run quorate check to see the report.", text.Bad("Agreement does not make this network safe:"))
	case check.Verdict == analyze.Split:
		p.Line("\n%s check finds that it is split, so two quorums can decide differently. Use --finding split to stage the fork.", text.Bad("Agreement does not make this network safe:"))
	}
}
