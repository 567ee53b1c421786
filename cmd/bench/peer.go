package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

const wasmPackage = "@stellarbeat/stellar_analysis_nodejs"

// A peer is fbas_analyzer in one of its two builds.
type peer struct{ native, wasm string }

// wasmScript answers in the form of the native binary's --describe.
const wasmScript = `
const [, lib, key, file] = process.argv, a = require(lib), print = console.log;
console.log = () => {};
const nodes = require('fs').readFileSync(file, 'utf8'), plain = a.MergeBy.DoNotMerge;
print(key + ': ' + JSON.stringify({
  minimal_quorums: () => [a.analyze_minimal_quorums(nodes, '[]', plain).size],
  minimal_blocking_sets: () => [a.analyze_minimal_blocking_sets(nodes, '[]', '[]', plain).size],
  minimal_splitting_sets: () => [a.analyze_minimal_splitting_sets(nodes, '[]', plain).size],
  top_tier: () => a.analyze_top_tier(nodes, '[]', plain).top_tier,
}[key]()));`

// A listing is a question that both tools answer.
type listing struct {
	ours []string
	flag string // of the native binary
	key  string // of its output
}

var listings = []listing{
	{[]string{"quorums"}, "-q", "minimal_quorums"},
	{[]string{"blocking"}, "-b", "minimal_blocking_sets"},
	{[]string{"top-tier"}, "-q", "top_tier"},
	{[]string{"splitting", "--scope", "core"}, "-s", "minimal_splitting_sets"},
}

func (b *bench) askPeer(l listing, file string) (run, error) {
	args := []string{b.peer.native, "--results-only", "--describe", "--only-core-nodes", "--dont-check-quorum-intersection", l.flag, file}
	if b.peer.native == "" {
		lib, err := filepath.Abs(filepath.Join(b.peer.wasm, "node_modules", wasmPackage))
		if err != nil {
			return run{}, err
		}
		args = []string{"node", "-e", wasmScript, lib, l.key, file}
	}
	var out bytes.Buffer
	r, exit, err := b.measure(b.limit, &out, args...)
	// A crash, usually for lack of memory, is charged only the time that it took.
	if r.finished = r.finished && exit == 0; err == nil && r.finished {
		r.answer, err = readPeer(out.String(), l.key)
	}
	return r, err
}

// readPeer returns the number of sets, or of top-tier nodes.
func readPeer(output, key string) (string, error) {
	for line := range strings.Lines(output) {
		value, ok := strings.CutPrefix(line, key+": ")
		var list []json.RawMessage
		switch {
		case !ok || json.Unmarshal([]byte(value), &list) != nil:
		case key == "top_tier":
			return strconv.Itoa(len(list)), nil
		case len(list) > 0:
			return string(list[0]), nil
		}
	}
	return "", fmt.Errorf("fbas_analyzer printed no %s", key)
}

// A match is our runs against the peer's, over all files and over those that
// take the peer more than a second.
type match struct{ ours, theirs, oursSlow, theirsSlow total }

func (m *match) add(ours, theirs run) {
	m.ours.add(ours)
	if m.theirs.add(theirs); theirs.time > time.Second {
		m.oursSlow.add(ours)
		m.theirsSlow.add(theirs)
	}
}

func (m *match) print(question string) {
	slow := "no such file"
	if m.oursSlow.runs > 0 {
		slow = fmt.Sprintf("%s on %d", ratio(m.theirsSlow.time, m.oursSlow.time), m.oursSlow.runs)
	}
	row(slices.Concat([]string{question}, m.ours.cells(), m.theirs.cells(), []string{slow})...)
}

func (b *bench) againstPeer() error {
	if b.peer == (peer{}) {
		return errors.New("give -fbas or -wasm")
	}
	files, err := b.files("benchmark")
	if err != nil {
		return err
	}
	header("Against fbas_analyzer", "question", "finished", "total", "slowest", "memory",
		"it finished", "its total", "its slowest", "its memory", "ratio where it needs over 1 s")
	for _, l := range listings {
		if err := b.matchPeer(l, files); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) matchPeer(l listing, files []string) error {
	var counted, listed match
	question := slices.Clone(l.ours)
	if l.key != "top_tier" {
		question = append(question, "--count")
	}
	for _, file := range files {
		theirs, err := b.askPeer(l, file)
		if err != nil {
			return err
		}
		ours, err := b.ask(b.limit, append(slices.Clip(question), file)...)
		if err != nil {
			return err
		}
		counted.add(ours, theirs)
		// It misses some splitting sets, so it is no oracle for those.
		if l.key != "minimal_splitting_sets" {
			b.compare(l.key, file, ours, theirs)
		}
		if theirs.finished && l.key != "top_tier" {
			all, err := b.list(append(slices.Clip(l.ours), file)...)
			if err != nil {
				return err
			}
			listed.add(all, theirs)
			b.compare("--all and --count of "+l.key, file, all, ours)
		}
	}
	if counted.print("`" + strings.Join(question, " ") + "`"); listed.ours.runs > 0 {
		listed.print("`" + strings.Join(l.ours, " ") + " --all`, where it finished")
	}
	return nil
}
