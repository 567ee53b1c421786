package sat

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// External runs a solver program. It is given the path of a DIMACS file and
// must answer with "s" and "v" lines, as in the SAT competitions.
type External struct{ Path string }

// Solve implements [Solver]. A model is checked; "unsatisfiable" is believed.
func (e External) Solve(ctx context.Context, f *CNF) (Model, error) {
	model, err := e.solve(ctx, f)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("solver %s: %w", e.Path, err))
	}
	return model, nil
}

func (e External) solve(ctx context.Context, f *CNF) (Model, error) {
	file, err := os.CreateTemp("", "quorate-*.cnf")
	if err != nil {
		return nil, err
	}
	defer os.Remove(file.Name())
	if err := cmp.Or(f.WriteDIMACS(file), file.Close()); err != nil {
		return nil, err
	}
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, e.Path, file.Name())
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &stdout, &stderr, 200*time.Millisecond
	err = cmd.Run()
	// By convention 10 means satisfiable and 20 unsatisfiable.
	if code := cmd.ProcessState.ExitCode(); err != nil && code != 10 && code != 20 {
		if said, _, _ := strings.Cut(strings.TrimSpace(stderr.String()), "\n"); said != "" {
			err = fmt.Errorf("%w: %s", err, said)
		}
		return nil, err
	}
	return readAnswer(stdout.String(), cmd.ProcessState.ExitCode(), f)
}

func readAnswer(output string, exitCode int, f *CNF) (Model, error) {
	model, status := make(Model, f.vars+1), ""
	for line := range strings.Lines(output) {
		switch words := strings.Fields(line); {
		case len(words) == 2 && words[0] == "s":
			status += words[1]
		case len(words) > 0 && words[0] == "v":
			for _, word := range words[1:] {
				lit, err := strconv.Atoi(word)
				if err != nil || lit > f.vars || lit < -f.vars {
					return nil, fmt.Errorf("its model has the bad literal %q", word)
				}
				if lit > 0 {
					model[lit] = true
				}
			}
		}
	}
	switch {
	case status == "UNSATISFIABLE" && exitCode != 10:
		return nil, nil
	case status != "SATISFIABLE":
		return nil, errors.New(`it gave no clear answer; expected one line "s SATISFIABLE" or "s UNSATISFIABLE"`)
	case !f.satisfiedBy(model):
		return nil, errors.New("its model does not satisfy the formula")
	}
	return model, nil
}
