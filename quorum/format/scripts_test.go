package format

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/quorate/quorate/internal/testkit"
)

// In these fragments of scripts, FILE is the config's path, and BODY is the text of a heredoc with
// its closing line. Every path is relative, and none leads upwards from where the script starts.
var (
	plainStarts = []string{
		"cat > FILE <<END\nBODY", "cat <<'END' >FILE\nBODY", "cat - >|FILE <<-END\nBODY", "tee FILE >/dev/null <<END\nBODY",
		"cat <<END | tee FILE\nBODY", "cat > FILE <<END || echo failed\nBODY", "rm -f FILE\ncat > FILE <<\\END\nBODY",
		"[ -n \"$UNSET\" ] && exit 1\ncat > FILE <<END\nBODY", "cat extra > FILE\ncommand cat \\\n  1> FILE <<END\nBODY",
	}
	plainSteps = []string{
		"cat >> FILE <<END\nBODY", "cat <<\"END\" >>FILE\nBODY", "tee -a FILE <<END\nBODY", "cat <<END | tee -a FILE >/dev/null\nBODY",
		"chmod 600 FILE", "echo 'no VALIDATORS in FILE' >> notes.log", "grep -c THRESHOLD_PERCENT FILE", "# cat extra >> FILE",
		"cat > unit <<END\nEnvironment=NODE_IS_VALIDATOR=true\ncat extra >> FILE\nEND", "for n in 1 2; do echo $n >> notes.log; done",
		"say() { echo \"$1\" >&2; }\nsay hello", "if [ -f FILE ]; then cp extra spare; fi", "echo \"a << b\"",
		"trap 'rm -f lock' EXIT", "echo $((1<<3))", "command -v make", "L=a.log; [ -f lock ] && L=b.log; echo done >> $L",
	}
	otherWrites = []string{
		"cat extra >> FILE", "cat extra | tee -a FILE", "cp whole FILE", "cp whole next; mv next FILE", "sed -i s/67/100/ FILE",
		"echo \"$(cat extra)\" >> FILE", "cat extra 2>>FILE >&2", "cat extra - >> FILE <<END\nBODY", "cat >> FILE <<END\nBODY",
		"cat > FILE <<END\nWHOLE", "sed s/67/100/ > FILE <<END\nWHOLE", "cat <<END | sed s/67/100/ > FILE\nWHOLE", ". ./more", "sh more",
		"eval 'cat extra >> FILE'", "sh -c 'cat extra >> FILE'", "ln -sf FILE link; cat extra >> link", "dd if=whole of=FILE",
		"exec 4>>FILE; cat extra >&4", "T=FILE; cat extra >> $T", "T=other; T=FILE; cat >> $T <<END\nBODY", "cat extra >> sub/../FILE",
		"for T in *.cfg; do cat extra >> \"$T\"; done", "cp sub/core.cfg .", "cp -r sub/. .", "echo FILE | xargs cp whole",
		"trap 'cat extra >> FILE' EXIT", "X=$(cat extra >> FILE)", "cat > notes <<END\n$(cat extra >> FILE)\nEND", "sort -m -o FILE whole",
		"cat >> FILE <<END >other\nBODY", "cat 3<<END </dev/null >> FILE\nBODY", "awk '{ print >> \"FILE\" }' extra", "install whole FILE",
		"cp FILE saved.bak", "T=other.cfg; [ -f lock ] || T=core.cfg; cat extra >> $T",
		"T=other.log; echo FILE > name; read T < name; cp whole $T",
		"put() { cat extra >> \"$1\"; }; put FILE", "sed -n 'w core.cfg' whole", "T=$(echo FILE); cp whole $T",
		"sh <<'SH'\ncat extra >> FILE\nSH",
	}
	surroundings = []string{
		"STEP", "STEP", "STEP", "STEP", "if [ -n \"$UNSET\" ]; then\nSTEP\nfi", "if true; then\nSTEP\nfi", "for n in 1 2; do\nSTEP\ndone",
		"while false; do\nSTEP\ndone", "case $UNSET in a)\nSTEP\n;; esac", "f() {\nSTEP\n}", "g() {\nSTEP\n}\ng", "(\nSTEP\n)",
		"[ -n \"$UNSET\" ] && {\nSTEP\n}", "true || STEP", "false && STEP", "exit\nSTEP", "[ -z \"$UNSET\" ] && exit 1\nSTEP", "cd sub\nSTEP",
		"quit() { exit 0; }\nquit\nSTEP", "set -e\n[ -n \"$UNSET\" ]\nSTEP", "exec true\nSTEP", "set -C\nSTEP", ": ${UNSET:?}\nSTEP",
		"go() { cd sub; }\ngo\nSTEP", "cat() { :; }\nSTEP",
	}
)

// A scriptWriter gives each piece of a config a key of its own, so that any piece shows in the set.
type scriptWriter struct {
	*rand.Rand
	pieces int
}

func (w *scriptWriter) pick(choices []string) string { return choices[w.IntN(len(choices))] }

func (w *scriptWriter) level() string {
	w.pieces++
	return fmt.Sprintf("[QUORUM_SET.p%d]\nVALIDATORS=[%q]\n", w.pieces, testkit.Key(fmt.Sprint("piece", w.pieces)))
}

func (w *scriptWriter) whole() string {
	return keyed("[QUORUM_SET]\nTHRESHOLD_PERCENT=67\nVALIDATORS=[\"<a>\", \"<b>\", \"<c>\"]\n") + w.level()
}

func (w *scriptWriter) script(plain bool) string {
	steps := []string{strings.Replace(w.pick(plainStarts), "BODY", "WHOLE", 1)}
	for range w.IntN(4) {
		steps = append(steps, w.pick(plainSteps))
	}
	if !plain {
		write := w.pick(otherWrites)
		if w.IntN(3) == 0 {
			write = w.pick(plainSteps[:4])
		}
		at := len(steps) - w.IntN(2)*w.IntN(len(steps)+1)
		steps = append(steps[:at:at], append([]string{strings.Replace(w.pick(surroundings), "STEP", write, 1)}, steps[at:]...)...)
	}
	text := "#!/bin/sh\nCFG=core.cfg\n"
	for _, step := range steps {
		file := w.pick([]string{"core.cfg", "./core.cfg", "$CFG", "${CFG}", "$PWD/core.cfg"})
		text += strings.NewReplacer("FILE", file, "BODY", w.level()+"END", "WHOLE", w.whole()+"END").Replace(step) + "\n"
	}
	return text
}

// run returns the config that a script leaves in a new directory, or "".
func (w *scriptWriter) run(t *testing.T, dir, script string) (config string, failed bool) {
	t.Helper()
	err := os.MkdirAll(filepath.Join(dir, "sub"), 0o700)
	for _, f := range [][2]string{
		{"start.sh", script}, {"extra", w.level()}, {"whole", w.whole()}, {"sub/core.cfg", w.whole()}, {"more", "cat extra >> core.cfg\n"},
	} {
		err = errors.Join(err, os.WriteFile(filepath.Join(dir, f[0]), []byte(f[1]), 0o600))
	}
	if err != nil {
		t.Fatal(err)
	}
	seeded, _ := os.ReadFile(filepath.Join(dir, "sub", "core.cfg"))
	sh := exec.CommandContext(t.Context(), "sh", "start.sh")
	sh.Dir, sh.Env = dir, []string{"PATH=" + os.Getenv("PATH")}
	if err := sh.Run(); err != nil && sh.ProcessState == nil {
		t.Fatal(err)
	}
	// A script that changes directory first writes its config there.
	if moved, _ := os.ReadFile(filepath.Join(dir, "sub", "core.cfg")); string(moved) != string(seeded) {
		if _, err := os.Stat(filepath.Join(dir, "core.cfg")); err != nil {
			return string(moved), !sh.ProcessState.Success()
		}
	}
	written, _ := os.ReadFile(filepath.Join(dir, "core.cfg"))
	return string(written), !sh.ProcessState.Success()
}

func TestScriptsAreReadRightOrRefused(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("there is no sh")
	}
	root := t.TempDir()
	var read, unwritten, warned, refused int
	for seed := range uint64(500) {
		w, plain := &scriptWriter{Rand: rand.New(rand.NewPCG(seed, 1))}, seed%10 < 3
		script := w.script(plain)
		doc, err := Read("start.sh", strings.NewReader(script), Options{})
		switch {
		case plain && (err != nil || doc.Assumed() != nil):
			t.Fatalf("seed %d: a plain script gave %v:\n%s", seed, err, script)
		case err != nil:
			refused++
		case doc.Assumed() != nil:
			warned++
		default:
			config, failed := w.run(t, filepath.Join(root, fmt.Sprint(seed)), script)
			ofScript := func(line string) bool {
				return strings.HasPrefix(line, "[QUORUM_SET.") && strings.Contains(script, line)
			}
			if failed && !plain && !slices.ContainsFunc(strings.Split(config, "\n"), ofScript) {
				unwritten++ // a check before the first heredoc failed, and that leaves no set to compare
				continue
			}
			read++
			want, err := Read("core.cfg", strings.NewReader(config), Options{})
			if err != nil || want.Nodes[0].QuorumSet.Hash() != doc.Nodes[0].QuorumSet.Hash() {
				t.Fatalf("seed %d: this script was misread (%v):\n%s\nIt writes:\n%s", seed, err, script, config)
			}
		}
	}
	t.Logf("%d read, %d read that fail before they write, %d read with a warning, %d refused", read, unwritten, warned, refused)
}

func TestScriptsThatMayReplaceTheConfigAreRefused(t *testing.T) {
	start := keyed("#!/bin/sh\ncat > /srv/node/core.cfg <<END\n[QUORUM_SET]\nVALIDATORS=[\"<a>\"]\nEND\n")
	for command, refused := range map[string]bool{
		"cd /srv/node && curl -O https://files.example/core.cfg": true,
		"aws s3 sync s3://configs /srv/node":                     true,
		"scp -r admin.example:configs/. /srv/node/":              true,
		"gunzip -f /srv/node/core.cfg.gz":                        true,
		"cat /srv/node/core.cfg extra > /run/core.conf":          true,
		"curl -O https://files.example/notes.txt":                false,
		"aws s3 sync s3://history /srv/node/history":             false,
		"docker run -v /srv/node:/config image":                  false,
	} {
		if _, err := Read("start.sh", strings.NewReader(start+command+"\n"), Options{}); (err != nil) != refused {
			t.Errorf("%s: got %v", command, err)
		}
	}
}
