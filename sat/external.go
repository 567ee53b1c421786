package sat

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// External runs a solver program. It is given the path of a DIMACS file and
// should answer with "s" and "v" lines, as in the SAT competitions. One that does
// not is run as MiniSat is, with a second path to which it writes its answer.
type External struct{ Path string }

// Solve implements [Solver]. A model is checked; "unsatisfiable" is believed.
func (e External) Solve(ctx context.Context, f *CNF) (Model, error) {
	model, err := e.solve(ctx, f)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("solver %s: %w", e.Path, err))
	}
	return model, nil
}

// The exit codes of both conventions.
const (
	exitSatisfiable   = 10
	exitUnsatisfiable = 20
)

var errUnclear = errors.New(`it gave no clear answer; expected one line "s SATISFIABLE" or "s UNSATISFIABLE", or else SAT or UNSAT in the file that is its second argument, with exit code 10 or 20`)

func (e External) solve(ctx context.Context, f *CNF) (Model, error) {
	dir, err := os.MkdirTemp("", "quorate-*")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	in, out := filepath.Join(dir, "formula.cnf"), filepath.Join(dir, "answer.txt")
	file, err := os.Create(in)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(f.WriteDIMACS(file), file.Close()); err != nil {
		return nil, err
	}
	// Other solvers write a proof to a second path, so only a name or a silence earns one.
	var firstErr error
	if !strings.HasPrefix(strings.ToLower(filepath.Base(e.Path)), "minisat") {
		output, code, err := e.run(ctx, in)
		if spoke := hasStatus(output); err != nil && (spoke || code < 0) {
			return nil, err
		} else if spoke {
			return readAnswer(output, code, f)
		}
		firstErr = err
	}
	output, code, err := e.run(ctx, in, out)
	if err != nil {
		return nil, cmp.Or(firstErr, err)
	}
	written, _ := os.ReadFile(out) // without the file, the output is all there is
	switch words := strings.Fields(string(written)); {
	case slices.Equal(words, []string{"UNSAT"}) && code == exitUnsatisfiable:
		return nil, nil
	case len(words) > 0 && words[0] == "SAT":
		return readAnswer("s SATISFIABLE\nv "+strings.Join(words[1:], " "), code, f)
	case len(words) == 0 && hasStatus(output):
		return readAnswer(output, code, f)
	}
	return nil, cmp.Or(firstErr, errUnclear)
}

// run returns the program's standard output and exit code, which is -1 if it did not exit by itself.
func (e External) run(ctx context.Context, args ...string) (output string, code int, err error) {
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, e.Path, args...)
	cmd.Stdout, cmd.Stderr, cmd.WaitDelay = &stdout, &stderr, 200*time.Millisecond
	err = cmd.Run()
	if code = cmd.ProcessState.ExitCode(); code == exitSatisfiable || code == exitUnsatisfiable {
		err = nil
	} else if said, _, _ := strings.Cut(strings.TrimSpace(stderr.String()), "\n"); err != nil && said != "" {
		err = fmt.Errorf("%w: %s", err, said)
	}
	return stdout.String(), code, err
}

func hasStatus(output string) bool {
	for line := range strings.Lines(output) {
		if words := strings.Fields(line); len(words) == 2 && words[0] == "s" {
			return true
		}
	}
	return false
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
	case status == "UNSATISFIABLE" && exitCode != exitSatisfiable:
		return nil, nil
	case status != "SATISFIABLE":
		return nil, errUnclear
	case !f.satisfiedBy(model):
		return nil, errors.New("its model does not satisfy the formula")
	}
	return model, nil
}
