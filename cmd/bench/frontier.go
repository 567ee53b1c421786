package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// A frontierCase is a command on which the baseline is slow, and the most that it should take.
type frontierCase struct {
	command string  // its files are relative to the data
	target  float64 // in units, or 0 for a third of the baseline's time
}

const unitCommand = "audit snapshots/radar-2025-11-13.json"

func frontierCases() []frontierCase {
	return []frontierCase{
		{unitCommand, 0.25},
		{"audit frontier/grown-13x5.json.gz", 1},
		{"suggest frontier/grown-13x5.json.gz", 2},
		{"diff frontier/grown-13x5-before.json.gz frontier/grown-13x5.cfg --self top-tier", 3},
		{"plan frontier/grown-7x5-before.json.gz frontier/grown-7x5.cfg --self top-tier", 6},
		{"influence frontier/grown-7x5-midway.json.gz", 0.5},
		{"top-tier frontier/three-five-20.json.gz", 0.5},
		{"audit frontier/tier1-20.json.gz --no-replay", 3},
		{"top-tier frontier/tier1-32.json.gz", 3},
		{"splitting frontier/circles-500.json.gz", 1},
		{"splitting frontier/lists-100.json.gz", 1},
		{"splitting frontier/lists-edited-70.json.gz", 3},
		{"quorums frontier/lists-edited-100.json.gz", 6},
		{"splitting frontier/three-five-40.json.gz --by org", 6},
		{"splitting shapes/drift-64.json", 0},
		{"splitting shapes/flat-48.json", 0},
	}
}

// processorTime runs a command, and a quick one five times for the median. The answer is a size or a verdict.
func (b *bench) processorTime(limit time.Duration, binary, command string, more ...string) (run, error) {
	args := []string{binary}
	for word := range strings.FieldsSeq(command) {
		if strings.Contains(word, "/") {
			word = filepath.Join(b.data, word)
		}
		args = append(args, word)
	}
	var runs []run
	for len(runs) == 0 || len(runs) < 5 && runs[0].time < time.Second {
		var out bytes.Buffer
		r, exit, err := b.measure(limit, &out, slices.Concat(args, more, []string{"--json"})...)
		if err != nil {
			return r, err
		} else if exit == 2 {
			return r, fmt.Errorf("%s cannot run %s", binary, command)
		}
		var a struct {
			Size    int
			Verdict string
		}
		_ = json.Unmarshal(out.Bytes(), &a) // a run that was stopped has no answer
		r.time, r.answer = r.processor, fmt.Sprint(a)
		runs = append(runs, r)
	}
	slices.SortFunc(runs, func(a, b run) int { return int(a.time - b.time) })
	return runs[len(runs)/2], nil
}

// frontier counts processor time in units of the baseline's audit of today's network, so that the figures carry over between machines.
func (b *bench) frontier() error {
	if _, err := os.Stat(filepath.Join(b.data, "frontier")); errors.Is(err, os.ErrNotExist) {
		fmt.Println("\nThe data has no folder frontier, so that part is left out.")
		return nil
	} else if b.baseline == "" {
		return errors.New("give the release to compare with as -baseline")
	}
	unit, err := b.processorTime(b.limit, b.baseline, unitCommand)
	if err != nil {
		return err
	}
	units := func(r run) string {
		text := fmt.Sprintf("%.3g", r.time.Seconds()/unit.time.Seconds())
		if !r.finished {
			return "over " + text
		}
		return text
	}
	header("The frontier, in units of "+seconds(unit.time), "command", "baseline", "now", "target", "times as fast", "CaDiCaL", "memory")
	for _, c := range frontierCases() {
		limit := b.limit
		if c.target == 0 {
			limit *= 6
		}
		was, wasErr := b.processorTime(limit, b.baseline, c.command)
		is, isErr := b.processorTime(limit, b.quorate, c.command)
		solver, solverErr := "", error(nil)
		if strings.HasPrefix(c.command, "splitting") || strings.HasPrefix(c.command, "quorums") {
			var r run
			r, solverErr = b.processorTime(b.limit, b.quorate, c.command, "--solver", b.cadical)
			b.compare("CaDiCaL's answer", c.command, is, r)
			if solver = units(r); !r.finished {
				solver = "over " + seconds(b.limit)
			}
		}
		if err := errors.Join(wasErr, isErr, solverErr); err != nil {
			return err
		}
		b.compare("the baseline's answer", c.command, is, was)
		if c.target == 0 {
			c.target = was.time.Seconds() / unit.time.Seconds() / 3
		}
		name := strings.NewReplacer("frontier/", "", "shapes/", "", "snapshots/", "", ".json.gz", "", ".json", "").Replace(c.command)
		speed := ratio(was.time, is.time)
		if !is.finished {
			speed = ""
		} else if !was.finished {
			speed = "over " + speed
		}
		row("`"+name+"`", units(was), units(is), fmt.Sprintf("%.3g", c.target), speed, solver,
			mebibytes(is.memory)+", was "+mebibytes(was.memory))
	}
	return nil
}
