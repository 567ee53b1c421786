package main

import (
	"crypto/sha256"
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stellar/go-stellar-sdk/strkey"

	"github.com/quorate/quorate/internal/testkit"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"quorate": main}) }

// TestScripts runs testdata/*.txtar. In a script, "exits N quorate ..." checks
// an exit code, and [shared] guards lines that read $SHARED. In its files, <<name>>
// stands for a public key.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("SHARED", testkit.SharedDir())
			return expandKeys(env.WorkDir)
		},
		Condition: func(cond string) (bool, error) {
			if cond != "shared" {
				return false, errors.New("unknown condition " + cond)
			}
			return testkit.SharedDir() != "", nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits},
	})
}

// expandKeys also writes <<seed:name>> as a secret seed, and <<key:name>> as its key.
func expandKeys(dir string) error {
	mark := regexp.MustCompile(`<<[\w:-]+>>`)
	return filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		text, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		return os.WriteFile(path, mark.ReplaceAllFunc(text, func(m []byte) []byte {
			name := string(m[2 : len(m)-2])
			if owner, ok := strings.CutPrefix(name, "seed:"); ok {
				return []byte(testkit.Seed(owner))
			} else if owner, ok := strings.CutPrefix(name, "key:"); ok {
				return []byte(testkit.Key(owner))
			}
			raw := sha256.Sum256([]byte(name))
			return []byte(strkey.MustEncode(strkey.VersionByteAccountID, raw[:]))
		}), 0o600)
	})
}

func exits(ts *testscript.TestScript, negated bool, args []string) {
	if negated || len(args) < 2 {
		ts.Fatalf("usage: exits CODE PROGRAM [ARG...]")
	}
	code := 0
	var exit *exec.ExitError
	if err := ts.Exec(args[1], args[2:]...); errors.As(err, &exit) {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("exit code %d, want %s", code, args[0])
	}
}
