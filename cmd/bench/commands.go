package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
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
		if strings.Contains(file, "organizations") {
			continue
		}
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
