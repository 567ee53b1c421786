package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
)

// diagnosis times diagnose on each snapshot, for a top-tier node that hears all, a third
// or none of that tier.
func (b *bench) diagnosis() error {
	files, err := b.files("snapshots")
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "quorate-bench-*")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	header("`diagnose`, as multiples of `check`", "file", "check", "healthy", "blocked", "isolated")
	for _, file := range files {
		var out bytes.Buffer
		var tier struct{ Nodes []string }
		if _, _, err := b.measure(b.limit, &out, b.quorate, "top-tier", file, "--json"); err != nil || json.Unmarshal(out.Bytes(), &tier) != nil || len(tier.Nodes) == 0 {
			return fmt.Errorf("%s has no top tier", file)
		}
		check, err := b.median("check", file)
		if err != nil {
			return err
		}
		cells, peers := []string{filepath.Base(file), seconds(check)}, tier.Nodes[1:]
		for _, missing := range [][]string{nil, peers[:len(peers)*2/3], peers} {
			list, _ := json.Marshal(missing) // strings always can be
			dump := filepath.Join(dir, "dump.json")
			if err := os.WriteFile(dump, fmt.Appendf(nil, `{"node": %q, "qset": {"phase": "PREPARE", "missing": %s}}`, tier.Nodes[0], list), 0o600); err != nil {
				return err
			}
			d, err := b.median("diagnose", file, dump)
			if err != nil {
				return err
			}
			cells = append(cells, seconds(d)+" ("+ratio(d, check)+")")
		}
		row(cells...)
	}
	return nil
}

// influence times influence, and intact with and without a liar in the top tier.
func (b *bench) influence() error {
	header("`influence` and `intact`", "files", "exact", "largest error", "slowest `influence`", "slowest `intact`")
	for _, folder := range []string{"snapshots", "benchmark"} {
		files, err := b.files(folder)
		if err != nil {
			return err
		}
		if err := b.influenceRow(folder, files); err != nil {
			return err
		}
	}
	files, err := b.files("large")
	for _, file := range files {
		err = errors.Join(err, b.influenceRow(filepath.Base(file), []string{file}))
	}
	return err
}

func (b *bench) influenceRow(name string, files []string) error {
	var influence, intact total
	exact, spread := 0, 0.0
	for _, file := range files {
		var out bytes.Buffer
		var answer struct {
			Exact bool
			Names map[string]string
			Error float64 `json:"max_error"`
		}
		r, _, err := b.measure(b.limit, &out, b.quorate, "influence", file, "--json")
		if err != nil || json.Unmarshal(out.Bytes(), &answer) != nil || len(answer.Names) == 0 {
			return fmt.Errorf("influence gave no answer for %s", file)
		}
		if influence.add(r); answer.Exact {
			exact++
		}
		spread = max(spread, answer.Error)
		for _, liars := range [][]string{nil, {"--faulty", slices.Min(slices.Collect(maps.Keys(answer.Names)))}} {
			r, exit, err := b.measure(b.limit, io.Discard, append([]string{b.quorate, "intact", file, "--json"}, liars...)...)
			if err != nil || exit != 0 {
				return fmt.Errorf("intact gave no answer for %s", file)
			}
			intact.add(r)
		}
	}
	row(name, fmt.Sprintf("%d of %d", exact, len(files)), fmt.Sprintf("%.2g", spread), seconds(influence.slowest), seconds(intact.slowest))
	return nil
}
