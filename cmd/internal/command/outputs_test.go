package command

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/quorate/quorate/internal/testkit"
)

// outputCalls has a call for each flag that names an output. OUT is the output, and IN an input.
var outputCalls = map[string][]string{
	"audit --html":      {"audit IN --no-replay --html OUT", "audit --each IN --no-replay --html OUT"},
	"audit --output":    {"audit IN --no-replay --to prometheus -o OUT", "audit IN --no-replay --to sarif -o OUT"},
	"diff --output":     {"diff IN IN --no-replay --to github -o OUT"},
	"diagnose --output": {"diagnose IN --to prometheus -o OUT"},
	"lint --output":     {"lint IN --to sarif -o OUT"},
	"graph --output":    {"graph IN -o OUT"},
	"suggest --output":  {"suggest IN -o OUT"},
	"plan --output":     {"plan IN IN --no-replay -o FOLDER"},
	"check --proof":     {"check IN --proof OUT"},
	"blocking --proof":  {"blocking IN --proof OUT"},
	"splitting --proof": {"splitting IN --proof OUT"},
	"audit --proof":     {"audit IN --no-replay --proof OUT"},
	"replay --trace":    {"replay IN --trace OUT"},
	"convert --output":  {"convert IN --to native -o OUT", "convert IN --node a --to core-cfg -o OUT"},
	"generate --output": {"generate -o OUT"},
}

// inputFlags name a file that is only read.
var inputFlags = []string{"--solver", "verify --proof", "leaders --previous", "leaders --ledgers", "plan --status"}

func TestEveryFileFlagIsKnown(t *testing.T) {
	for _, cmd := range Root().Commands() {
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			value, _ := pflag.UnquoteUsage(f)
			name := cmd.Name() + " --" + f.Name
			isFile := slices.Contains([]string{"FILE", "DIR", "PATH"}, value) || f.Shorthand == "o"
			if isFile && outputCalls[name] == nil && !slices.Contains(inputFlags, name) && !slices.Contains(inputFlags, "--"+f.Name) {
				t.Errorf("%s names a file; add it to outputCalls or inputFlags", name)
			}
		})
	}
}

// operatorFiles are files that no output may replace. Most do not parse.
func operatorFiles() map[string]string {
	utf16 := "\xff\xfe" + strings.Join(strings.Split("DATABASE=\"sqlite3://x\"\r\n", ""), "\x00") + "\x00"
	return map[string]string{
		"a seed alone":    testkit.Seed("a") + "\n",
		"a damaged seed":  "NODE_SEED=\"SAAA\n",
		"a missing comma": "DATABASE=\"x\"\n[QUORUM_SET]\nVALIDATORS=[\"$a\" \"$b\"]\n",
		"a passphrase":    "NETWORK_PASSPHRASE=\"x\"\n[QUORUM_SET]\nVALIDATORS=[\"" + testkit.Key("a") + "\"]\n",
		"lower case":      "peer_port = 11625\rx\r",
		"UTF-16":          utf16,
		"a password":      "[[VALIDATORS]]\nHISTORY=\"curl -u a:b https://h.example/{0} -o {1}\"\n",
		"an archive":      "[HISTORY.own]\nput=\"cp {0} /srv/{1}\"\n",
		"Helm values":     "core:\n  networkPassphrase: x\n",
		"a script":        "#!/bin/sh\nexport DATABASE=x\n",
		"a quoted string": `{"data": {"core.cfg": "# mine\nHTTP_PORT=0\n"`,
	}
}

func TestNoOutputReplacesAConfigOrAnInput(t *testing.T) {
	var nodes, keys []string
	for _, name := range []string{"a", "b", "c", "d"} {
		keys = append(keys, testkit.Key(name))
		nodes = append(nodes, fmt.Sprintf(`{"publicKey": %q, "name": %q, "homeDomain": "%[2]s.example", "historyUrl": "https://%[2]s.example",
			"quorumSet": SET}`, testkit.Key(name), name))
	}
	set := `{"threshold": 3, "validators": ["` + strings.Join(keys, `", "`) + `"]}`
	network := "[" + strings.ReplaceAll(strings.Join(nodes, ",\n"), "SET}", set+"}") + "]"
	for _, calls := range outputCalls {
		for _, call := range calls {
			t.Run(call, func(t *testing.T) {
				folder := t.TempDir()
				in, out := filepath.Join(t.TempDir(), "in.json"), filepath.Join(folder, "out.html")
				if strings.Contains(call, "FOLDER") {
					out = filepath.Join(folder, "step-1.toml")
				}
				run := func(in string) string {
					return runInput("", strings.Fields(strings.NewReplacer("IN", in, "OUT", out, "FOLDER", folder).Replace(call))...)
				}
				kept := func(what, content, in string) {
					save(t, out, content)
					said := run(in)
					if now, _ := os.ReadFile(out); string(now) != content || !strings.Contains(said, "would replace") {
						t.Errorf("a file with %s was not guarded: %s", what, said)
					}
				}
				network := network
				if strings.HasPrefix(call, "diagnose") {
					network = `{"info": {"state": "Synced!", "ledger": {"num": 9, "age": 1}}}`
				}
				save(t, in, network)
				// The second run replaces the first one's output.
				for range 2 {
					said := run(in)
					if written, _ := os.ReadFile(out); len(written) == 0 || strings.Contains(said, "failed:") {
						t.Fatalf("nothing was written: %s", said)
					}
				}
				for what, content := range operatorFiles() {
					kept(what, content, in)
				}
				if !strings.HasPrefix(call, "convert") && strings.Contains(call, "IN") {
					kept("the input", network, out)
				}
			})
		}
	}
}

func save(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestOnlyOutfileWrites(t *testing.T) {
	writers := []string{"Create", "CreateTemp", "OpenFile", "OpenRoot", "WriteFile", "Rename", "Remove", "RemoveAll", "Truncate", "CopyFS"}
	files := 0
	err := filepath.WalkDir("..", func(path string, entry fs.DirEntry, err error) error {
		if entry.IsDir() && slices.Contains([]string{"outfile", "dist"}, entry.Name()) {
			return fs.SkipDir
		}
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, 0)
		if err != nil {
			return err
		}
		files++
		for node := range ast.Preorder(file) {
			if use, ok := node.(*ast.SelectorExpr); ok && slices.Contains(writers, use.Sel.Name) {
				if pkg, ok := use.X.(*ast.Ident); ok && pkg.Name == "os" {
					t.Errorf("%s calls os.%s; write through package outfile", path, use.Sel.Name)
				}
			}
		}
		return nil
	})
	if err != nil || files == 0 {
		t.Fatalf("%d files read, %v", files, err)
	}
}
