package main

import (
	"io"
	"path/filepath"
	"slices"
	"time"
)

// median is the middle time of many runs of quorate.
func (b *bench) median(args ...string) (time.Duration, error) {
	times := make([]time.Duration, 101)
	for i := range times {
		r, _, err := b.measure(b.limit, io.Discard, append([]string{b.quorate}, args...)...)
		if err != nil {
			return 0, err
		}
		times[i] = r.time
	}
	slices.Sort(times)
	return times[len(times)/2], nil
}

func (b *bench) startup() error {
	files, err := b.files("snapshots")
	if err != nil {
		return err
	}
	help, err := b.median("--help")
	if err != nil {
		return err
	}
	header("Snapshots, as multiples of `quorate --help` ("+seconds(help)+")", "file", "check", "blocking", "splitting")
	for _, file := range files {
		cells := []string{filepath.Base(file)}
		for _, command := range []string{"check", "blocking", "splitting"} {
			d, err := b.median(command, file)
			if err != nil {
				return err
			}
			cells = append(cells, seconds(d)+" ("+ratio(d, help)+")")
		}
		row(cells...)
	}
	return nil
}

// againstSAT gives CaDiCaL far longer than the limit, since cutting it short
// would flatter it and leave answers uncompared.
func (b *bench) againstSAT() error {
	files, err := b.files("benchmark")
	if err != nil {
		return err
	}
	var ours, theirs total
	for _, file := range files {
		for _, command := range []string{"blocking", "splitting"} {
			our, err := b.ask(b.limit, command, file)
			if err != nil {
				return err
			}
			their, err := b.ask(12*b.limit, command, file, "--engine", "sat", "--solver", b.cadical)
			if err != nil {
				return err
			}
			b.compare(command, file, our, their)
			ours.add(our)
			theirs.add(their)
		}
	}
	header("Smallest blocking and splitting sets", "engine", "finished", "total", "slowest", "memory", "ratio")
	row(slices.Concat([]string{"quorate"}, ours.cells(), []string{"1"})...)
	row(slices.Concat([]string{"totalizers on CaDiCaL"}, theirs.cells(), []string{ratio(theirs.time, ours.time)})...)
	return nil
}

func (b *bench) large() error { return b.sizes("large", "Smallest sets of large networks") }

func (b *bench) shapes() error { return b.sizes("shapes", "Smallest sets of other shapes") }

// engines shows what the race costs, where the better engine alone needs over 100 ms.
func (b *bench) engines() error {
	files, err := b.files("shapes")
	if err != nil {
		return err
	}
	header("The default engine against each alone", "file", "question", "default", "search", "sat", "ratio to the better")
	for _, file := range files {
		for _, command := range []string{"check", "quorums", "blocking", "splitting"} {
			var runs []run
			for limit := b.limit; len(runs) < 3 && (runs == nil || runs[0].finished && runs[0].time > 100*time.Millisecond); {
				r, err := b.ask(limit, command, file, "--engine", []string{"auto", "search", "sat"}[len(runs)])
				if err != nil {
					return err
				}
				// An engine that takes twice as long as the default is not the better one.
				runs = append(runs, r)
				limit = min(limit, 2*runs[0].time)
				b.compare(command, file, runs[0], r)
			}
			if len(runs) == 3 {
				row(filepath.Base(file), command, runs[0].took(), runs[1].took(), runs[2].took(), ratio(runs[0].time, min(runs[1].time, runs[2].time)))
			}
		}
	}
	return nil
}

func (b *bench) sizes(folder, title string) error {
	files, err := b.files(folder)
	if err != nil {
		return err
	}
	header(title, "file", "quorum", "blocking", "splitting", "memory")
	for _, file := range files {
		cells := []string{filepath.Base(file)}
		var all total
		for _, command := range []string{"quorums", "blocking", "splitting"} {
			r, err := b.ask(b.limit, command, file)
			if err != nil {
				return err
			}
			all.add(r)
			cells = append(cells, r.answer+" in "+seconds(r.time))
		}
		row(append(cells, mebibytes(all.memory))...)
	}
	return nil
}
