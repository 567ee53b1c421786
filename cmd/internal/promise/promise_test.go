//go:build promise

package promise

import (
	"cmp"
	"encoding/json"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestExportedNames(t *testing.T) {
	t.Parallel()
	const module = "github.com/quorate/quorate"
	apidiff, api := cmp.Or(os.Getenv("APIDIFF"), "apidiff"), filepath.Join(t.TempDir(), "api")
	if r := run(released.tree, apidiff, "-m", "-w", api, module); r.code != 0 {
		t.Fatal(r.stderr)
	}
	if r := run(current.tree, apidiff, "-m", "-incompatible", api, module); r.code != 0 || r.stdout != "" {
		t.Errorf("a program written against the release would break:\n%s", cmp.Or(r.stdout, r.stderr))
	}
}

// offered returns what the shell is offered after some words.
func (v version) offered(words ...string) (choices []string) {
	for line := range strings.Lines(v.run("", append([]string{"__complete"}, words...)...).stdout) {
		if word, _, _ := strings.Cut(strings.TrimSpace(line), "\t"); !strings.HasPrefix(word, ":") {
			choices = append(choices, word)
		}
	}
	return choices
}

func (v version) takes(command, flag string) bool {
	return !strings.Contains(v.run("", command, "--help", flag).stderr, "unknown")
}

func TestCommandsAndFlags(t *testing.T) {
	t.Parallel()
	commands, flags := released.offered(""), map[string][]string{}
	var all []string
	for _, command := range commands {
		flags[command] = released.offered(command, "-")
		all = append(all, flags[command]...)
	}
	uses := map[string]int{}
	for _, flag := range all {
		uses[flag]++
	}
	if all = slices.Sorted(maps.Keys(uses)); len(commands) < 10 || len(all) < 50 {
		t.Fatalf("the release offers only %v and %v", commands, all)
	}
	for _, command := range commands {
		if !slices.Contains(current.offered(""), command) {
			t.Errorf("the command %s is gone", command)
			continue
		}
		still := current.offered(command, "-")
		for _, flag := range all {
			// A command may hide a shared flag from the shell, so those are tried.
			offered := slices.Contains(flags[command], flag)
			if !slices.Contains(still, flag) && (offered || uses[flag] > len(commands)/3 && released.takes(command, flag)) && !current.takes(command, flag) {
				t.Errorf("%s %s is gone", command, flag)
			}
			if !offered {
				continue
			}
			if values := released.offered(command, flag+"="); values != nil {
				now := current.offered(command, flag+"=")
				if gone := slices.DeleteFunc(values, func(value string) bool { return slices.Contains(now, value) }); len(gone) > 0 {
					t.Errorf("%s %s no longer takes %v", command, flag, gone)
				}
			}
		}
	}
}

// shapes adds the path and the kind of every value within a JSON value.
func shapes(into map[string]bool, path string, value json.RawMessage) {
	var object map[string]json.RawMessage
	var list []json.RawMessage
	into[path] = true
	switch {
	case string(value) == "null":
	case json.Unmarshal(value, &object) == nil:
		for key, item := range object {
			// These objects are keyed by nodes and sizes.
			if strings.HasSuffix(path, ".decided") || strings.HasSuffix(path, ".by_size") {
				key = "*"
			}
			shapes(into, path+"."+key, item)
		}
	case json.Unmarshal(value, &list) == nil:
		for _, item := range list {
			shapes(into, path+"[]", item)
		}
	case value[0] == '"':
		into[path+" as a string"] = true
	case value[0] == 't' || value[0] == 'f':
		into[path+" as a boolean"] = true
	default:
		into[path+" as a number"] = true
	}
}

func wantShapes(t *testing.T, what, was, is string) {
	t.Helper()
	var found [2]map[string]bool
	for i, text := range []string{was, is} {
		found[i] = map[string]bool{}
		for decoder := json.NewDecoder(strings.NewReader(text)); decoder.More(); {
			var value json.RawMessage
			if err := decoder.Decode(&value); err != nil {
				t.Fatalf("%s: %v", what, err)
			}
			shapes(found[i], "", value)
		}
	}
	for path := range found[0] {
		if !found[1][path] {
			t.Errorf("%s: %s is gone", what, path)
		}
	}
}

func TestJSONKeysAndExitCodes(t *testing.T) {
	t.Parallel()
	calls, err := os.ReadFile("testdata/calls.txt")
	if err != nil {
		t.Fatal(err)
	}
	oldDir, newDir := workDir(t), workDir(t)
	for call := range strings.Lines(string(calls)) {
		if call = strings.TrimSpace(call); strings.HasPrefix(call, "#") {
			continue
		}
		was, is := released.run(oldDir, strings.Fields(call)...), current.run(newDir, strings.Fields(call)...)
		switch {
		case is.stdout == "":
			t.Errorf("%s: no answer: %s", call, is.stderr)
		case strings.Contains(was.stderr, "unknown"):
		case was.code != is.code:
			t.Errorf("%s: exit code %d, was %d", call, is.code, was.code)
		default:
			wantShapes(t, call, was.stdout, is.stdout)
		}
	}
}

// Some keys appear only with real ledgers or after a timeout, so all are also
// looked for in the source.
func TestJSONKeysInTheSource(t *testing.T) {
	t.Parallel()
	key := regexp.MustCompile("json:\"(\\w+)|Field\\(\"(\\w+)\"|[{,]\"(\\w+)\":")
	keys := func(v version) map[string]bool {
		found := map[string]bool{}
		err := filepath.WalkDir(v.tree, func(path string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") || filepath.Base(filepath.Dir(path)) == "bench" {
				return err
			}
			text, err := os.ReadFile(path)
			for _, m := range key.FindAllStringSubmatch(string(text), -1) {
				found[cmp.Or(m[1:]...)] = true
			}
			return err
		})
		if err != nil || len(found) < 100 {
			t.Fatalf("%d keys, %v", len(found), err)
		}
		return found
	}
	still := keys(current)
	for name := range keys(released) {
		if !still[name] {
			t.Errorf("the JSON key %q is gone", name)
		}
	}
}

func TestStoredFilesOpen(t *testing.T) {
	t.Parallel()
	dir := workDir(t)
	for _, input := range []string{"--example tier1", "--example draft", "network.toml", "outage.toml", "grow-10.toml", "qualities.cfg --unknown mirror"} {
		store := func(args ...string) {
			if r := released.run(dir, append(args, strings.Fields(input)...)...); r.code != 0 {
				t.Fatalf("%s: %s", input, r.stderr)
			}
		}
		store("convert", "--to", "native", "-o", "stored.toml")
		again := []string{"convert", "stored.toml", "--to", "native"}
		if was, is := released.run(dir, again...), current.run(dir, again...); was.code != 0 || is.stdout != was.stdout {
			t.Errorf("%s: the stored network does not open whole: %s", input, is.stderr)
		}
		store("check", "--proof", "stored.proof")
		if r := current.run(dir, "verify", "stored.toml", "--proof", "stored.proof"); r.code != 0 {
			t.Errorf("%s: the stored proof does not hold: %s%s", input, r.stdout, r.stderr)
		}
	}
	// No command reads a trace, so its keys are what a reader of one relies on.
	var traces [2][]byte
	for i, v := range []version{released, current} {
		v.run(dir, "replay", "--example", "four", "--finding", "split", "--trace", "run.jsonl")
		if traces[i], _ = os.ReadFile(filepath.Join(dir, "run.jsonl")); os.Remove(filepath.Join(dir, "run.jsonl")) != nil {
			t.Fatal("no trace was written")
		}
	}
	wantShapes(t, "a trace", string(traces[0]), string(traces[1]))
}
