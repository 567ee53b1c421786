// Bench runs quorate and its peers side by side, as whole processes, compares
// their answers, and prints the times and peak memory as Markdown. It exits 1 if
// any answers differ. See docs/benchmarks.md.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

type bench struct {
	quorate, baseline, data, cadical string
	peer                             peer
	limit                            time.Duration
	verbose                          bool
	differences                      int
}

func main() {
	b := &bench{}
	flag.StringVar(&b.quorate, "quorate", "bin/quorate", "the `binary` to measure")
	flag.StringVar(&b.baseline, "baseline", "", "the `binary` of an earlier release, for the frontier")
	flag.StringVar(&b.data, "data", "", "a `folder` with benchmark/, large/, shapes/ and snapshots/ of Stellarbeat JSON (default "+sharedData+", or else generated networks)")
	flag.StringVar(&b.cadical, "cadical", "cadical", "the SAT `solver` to compare with")
	flag.StringVar(&b.peer.native, "fbas", "", "a native fbas_analyzer `binary` to compare with")
	flag.StringVar(&b.peer.wasm, "wasm", "", "else a `folder` in which npm installed "+wasmPackage)
	flag.DurationVar(&b.limit, "limit", 10*time.Second, "stop a run after this long, and count that")
	flag.BoolVar(&b.verbose, "v", false, "print every run on standard error")
	only := flag.String("only", "startup,diagnose,influence,sat,large,shapes,engines,frontier,fbas", "the `parts` to run")
	flag.Parse()
	os.Exit(b.runParts(*only))
}

func (b *bench) runParts(only string) (code int) {
	cleanUp, err := b.findData()
	defer cleanUp()
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		return 2
	}
	fmt.Printf("%s/%s, %d cores, %s, runs stopped at %s\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version(), b.limit)
	parts := map[string]func() error{
		"startup": b.startup, "sat": b.againstSAT, "large": b.large, "shapes": b.shapes, "engines": b.engines,
		"fbas": b.againstPeer, "diagnose": b.diagnosis, "influence": b.influence, "frontier": b.frontier,
	}
	for name := range strings.SplitSeq(only, ",") {
		err := errors.New("there is no such part")
		if part := parts[name]; part != nil {
			err = part()
		}
		if err != nil {
			fmt.Fprintf(os.Stderr, "bench: %s: %v\n", name, err)
			return 2
		}
	}
	if fmt.Printf("\nAnswers that differ: %d\n", b.differences); b.differences > 0 {
		return 1
	}
	return 0
}

// files lists the networks in a folder, without the lists of organisations.
func (b *bench) files(folder string) ([]string, error) {
	files, err := filepath.Glob(filepath.Join(b.data, folder, "*.json"))
	if err == nil && len(files) == 0 {
		err = fmt.Errorf("%s has no JSON files; give -data", filepath.Join(b.data, folder))
	}
	return slices.DeleteFunc(files, func(file string) bool { return strings.Contains(filepath.Base(file), "organizations") }), err
}

// compare counts a difference if both runs finished with other answers.
func (b *bench) compare(what, file string, ours, theirs run) {
	if ours.finished && theirs.finished && ours.answer != theirs.answer {
		b.differences++
		fmt.Fprintf(os.Stderr, "bench: %s of %s: %s against %s\n", what, file, ours.answer, theirs.answer)
	}
}

func header(title string, columns ...string) {
	fmt.Printf("\n### %s\n\n", title)
	row(columns...)
	fmt.Println("|" + strings.Repeat("---|", len(columns)))
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

func seconds(d time.Duration) string {
	if d < time.Second {
		return fmt.Sprintf("%.3g ms", d.Seconds()*1000)
	}
	return fmt.Sprintf("%.3g s", d.Seconds())
}

func ratio(a, b time.Duration) string { return fmt.Sprintf("%.1f", a.Seconds()/b.Seconds()) }

func mebibytes(n int64) string { return fmt.Sprintf("%d MiB", (n+1<<19)>>20) }
