package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/internal/base/spelling"
)

// GateFlags say which findings fail.
type GateFlags struct {
	audit.Gate
	failOn string
}

// Register adds --fail-on and --ignore.
func (f *GateFlags) Register(cmd *cobra.Command) {
	ChoiceVar(cmd, &f.failOn, "fail-on", "error", "exit with 1 on a finding of this `SEVERITY` or worse", "error", "warning")
	cmd.Flags().StringSliceVar(&f.Ignore, "ignore", nil, "leave out the findings of these `RULES` (separated by commas)")
	// It fails only for a flag that does not exist or is registered twice.
	_ = cmd.RegisterFlagCompletionFunc("ignore", func(*cobra.Command, []string, string) (rules []string, _ cobra.ShellCompDirective) {
		for _, r := range audit.Rules() {
			if !r.Verdict && map[string]bool{"lint": r.Lint, "audit": r.Audit, "fix": r.Audit, "diff": r.Diff}[cmd.Name()] {
				rules = append(rules, cobra.CompletionWithDesc(r.Name, r.Doc))
			}
		}
		return rules, cobra.ShellCompDirectiveNoFileComp
	})
}

// Check completes the gate, and points out a name that is no rule's.
func (f *GateFlags) Check(cmd *cobra.Command) error {
	f.FailOnWarning = f.failOn == "warning"
	unknown, err := f.Validate()
	if err != nil {
		return fmt.Errorf("--ignore: %w", err)
	}
	var names []string
	for _, r := range audit.Rules() {
		names = append(names, r.Name)
	}
	for _, name := range unknown {
		Warn(cmd, fmt.Sprintf("--ignore %q matches no rule; did you mean %s?", name, spelling.Nearest(name, names)))
	}
	return nil
}

// OutcomeCode is the exit code for what a gate has decided.
func OutcomeCode(o audit.Outcome) ExitCode {
	return map[audit.Outcome]ExitCode{audit.Fail: ExitFinding, audit.Undecided: ExitUndecided}[o]
}
