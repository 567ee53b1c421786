package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// A run is one process, from start to exit.
type run struct {
	time      time.Duration
	processor time.Duration // its children's included
	memory    int64         // peak resident bytes, its children's included
	finished  bool
	answer    string
}

func (r run) took() string {
	if !r.finished {
		return "over " + seconds(r.time)
	}
	return seconds(r.time)
}

// measure runs a command until the limit. A stopped run is charged the limit.
func (b *bench) measure(limit time.Duration, stdout io.Writer, args ...string) (r run, exit int, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Stdout = stdout
	start := time.Now()
	if err = cmd.Run(); cmd.ProcessState == nil {
		return r, 0, err
	}
	r = run{time: min(time.Since(start), limit), memory: peakMemory(cmd.ProcessState), finished: ctx.Err() == nil}
	r.processor = cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	if b.verbose {
		fmt.Fprintf(os.Stderr, "%10s %8s  %s\n", seconds(r.time), mebibytes(r.memory), strings.Join(args, " "))
	}
	return r, cmd.ProcessState.ExitCode(), nil
}

// ask runs quorate, which stops by itself at the limit. The answer is a count, a
// size, or the bounds on a size.
func (b *bench) ask(limit time.Duration, args ...string) (run, error) {
	var out bytes.Buffer
	r, exit, err := b.measure(limit+time.Second, &out, append(append([]string{b.quorate}, args...), "--json", "--timeout", limit.String())...)
	if err != nil {
		return r, err
	}
	const undecided = 3
	r.time, r.finished = min(r.time, limit), r.finished && exit != undecided
	var a struct {
		Count   string
		Size    *int
		AtLeast int `json:"lower_bound"`
	}
	if err := json.Unmarshal(out.Bytes(), &a); err != nil && r.finished {
		return r, fmt.Errorf("quorate %s: exit %d: %w", strings.Join(args, " "), exit, err)
	}
	if r.answer = a.Count; a.Size != nil {
		r.answer = strconv.Itoa(*a.Size)
	}
	if !r.finished {
		r.answer = fmt.Sprintf("%d to %s", a.AtLeast, r.answer)
	}
	return r, nil
}

// list runs quorate with --all. The answer is the number of lines.
func (b *bench) list(args ...string) (run, error) {
	var lines lineCounter
	r, exit, err := b.measure(b.limit, &lines, append(append([]string{b.quorate}, args...), "--all", "--json")...)
	r.answer, r.finished = strconv.Itoa(int(lines)), r.finished && exit == 0
	return r, err
}

type lineCounter int

func (n *lineCounter) Write(p []byte) (int, error) {
	*n += lineCounter(bytes.Count(p, []byte{'\n'}))
	return len(p), nil
}

// A total adds up runs.
type total struct {
	time, slowest  time.Duration
	memory         int64
	runs, finished int
}

func (t *total) add(r run) {
	t.time, t.slowest, t.memory = t.time+r.time, max(t.slowest, r.time), max(t.memory, r.memory)
	if t.runs++; r.finished {
		t.finished++
	}
}

func (t *total) cells() []string {
	return []string{fmt.Sprintf("%d of %d", t.finished, t.runs), seconds(t.time), seconds(t.slowest), mebibytes(t.memory)}
}
