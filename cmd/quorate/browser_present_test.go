//go:build browser

package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// ailing writes a network of ten validators, of which n0 and n1 are reported down, and a node "own" with the given fields.
func ailing(t *testing.T, random *rand.Rand, own string) string {
	t.Helper()
	trusts := func(threshold, size int) string {
		var members []string
		for _, v := range random.Perm(10)[:size] {
			members = append(members, fmt.Sprintf(`"n%d"`, v))
		}
		return fmt.Sprintf("trusts = { threshold = %d, members = [%s] }", threshold, strings.Join(members, ", "))
	}
	text := "quorate = 1\n[nodes]\n"
	for v := range 10 {
		text += fmt.Sprintf("n%d = { validating = %v, %s }\n", v, v > 1, trusts(5, 9))
	}
	text += fmt.Sprintf("own = { %s, %s }\n", own, trusts(4, 6))
	file := filepath.Join(t.TempDir(), "ailing.toml")
	if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return file
}

// A fate has the stops that it takes to halt the network and the own node, with 2 for any more than 1.
type fate struct{ Network, Own int }

// auditedFates returns what the command says of the present, and of all being up.
func auditedFates(t *testing.T, file string, down []string) (now, best fate) {
	t.Helper()
	type margins struct{ Node struct{ Blocking int } }
	type standing struct {
		Margins margins
		Own     margins `json:"own_margins"`
	}
	var answer struct {
		standing
		Now *standing
	}
	args := []string{"audit", file, "--node", "own", "--no-replay", "--json"}
	if len(down) > 0 {
		args = append(args, "--down", strings.Join(down, ","))
	}
	out, runErr := exec.CommandContext(t.Context(), "quorate", args...).Output()
	if err := json.Unmarshal(out, &answer); err != nil {
		t.Fatal(err, runErr)
	}
	of := func(s standing) fate { return fate{min(s.Margins.Node.Blocking, 2), min(s.Own.Node.Blocking, 2)} }
	if answer.Now == nil {
		return of(answer.standing), of(answer.standing)
	}
	return of(*answer.Now), of(answer.standing)
}

const fates = `
const says = (words) => document.getElementById("outcome").textContent.includes(words);
const margin = (halted, subject) => says(halted) ? 0 : says("One more stop halts " + subject) ? 1 : 2;
const fateAndSwitch = () => {
  const fate = { network: margin("the network halts", "the network"), own: margin("Your node cannot", "your node") };
  document.getElementById("all-up").click();
  return fate;
};
tell(sets.map((set) => {
  document.getElementById("clear").click();
  for (const b of document.querySelectorAll("button.node")) if (set.includes(b.firstChild.textContent)) b.click();
  return [fateAndSwitch(), fateAndSwitch()];
}));`

func TestBrowserWhatIfEqualsAudit(t *testing.T) {
	random, seen := rand.New(rand.NewPCG(3, 7)), map[fate]int{}
	for _, own := range []string{`validating = true`, `validating = false`, `role = "watcher"`, `role = "watcher", validating = false`} {
		file, sets := ailing(t, random, own), make([][]string, 25)
		for i := range sets {
			sets[i] = []string{}
			for _, v := range random.Perm(10)[:i%5] {
				sets[i] = append(sets[i], fmt.Sprint("n", v))
			}
		}
		list, _ := json.Marshal(sets) // strings always can be
		told := drive[[][2]fate](t, report(t, []int{0, 1}, "--no-replay", "--node", "own", file), "const sets = "+string(list)+";"+fates)
		for i, set := range sets {
			now, best := auditedFates(t, file, set)
			if want := [2]fate{now, best}; told[i] != want {
				t.Errorf("%s, without %q: the page says %+v now and at best, want %+v", own, set, told[i], want)
			}
			seen[now]++
		}
	}
	if seen[fate{0, 0}] == 0 || seen[fate{2, 2}] == 0 || seen[fate{1, 0}]+seen[fate{2, 0}] == 0 {
		t.Errorf("the states tried are too alike: %v", seen)
	}
}

func TestBrowserSaysWhy(t *testing.T) {
	page := report(t, []int{1, 4}, "--example", "tier1", "--node", "elm-1", "--faulty", "alder-1", "--down", "alder-2,Birch,Cedar")
	said := drive[string](t, page, `tell(document.getElementById("outcome").textContent);`)
	for _, want := range []string{"Your node needs 5 of 7 entries and has 4.", "give no help: alder-1.", "Stopped: alder-2, birch-1"} {
		if !strings.Contains(said, want) {
			t.Errorf("%q lacks %q", said, want)
		}
	}
}

// choices tells how many nodes are stopped, and where the buttons are, before and after each click.
const choices = `
const buttons = [...document.querySelectorAll("#what-if button")];
const state = () => ({
  stopped: document.querySelectorAll('[data-state="stopped"]').length,
  places: buttons.flatMap((b) => [b.offsetLeft, b.offsetTop, b.offsetWidth]),
});
const press = (name) => {
  buttons.find((b) => b.firstChild.textContent === name).click();
  return state();
};
tell([state(), ...["alder-1", "Alder", "Alder", "Birch", "Cedar", "Elm"].map(press)]);`

func TestBrowserKeepsChoicesAndButtons(t *testing.T) {
	told := drive[[]struct {
		Stopped int
		Places  []int
	}](t, report(t, []int{0}, "--example", "tier1", "--no-replay"), choices)
	for i, want := range []int{0, 1, 3, 1, 4, 7, 10} {
		if told[i].Stopped != want {
			t.Errorf("after %d clicks %d nodes are stopped, want %d", i, told[i].Stopped, want)
		}
		if !slices.Equal(told[i].Places, told[0].Places) {
			t.Errorf("after %d clicks a button has moved", i)
		}
	}
}

// revisit makes choices, clears them, and goes back to their address.
const revisit = `
const press = (name) => [...document.querySelectorAll("button")].find((b) => b.firstChild.textContent === name).click();
const command = () => document.querySelector("#command code").textContent;
press("n2");
press("n5");
document.getElementById("all-up").click();
queueMicrotask(() => {
  const address = location.hash;
  document.getElementById("halt").click();
  press("Clear the choices");
  const cleared = command();
  history.replaceState(null, "", address);
  dispatchEvent(new Event("hashchange"));
  tell([cleared, command(), String(document.getElementById("all-up").checked)]);
});`

func TestBrowserKeepsStateInTheAddress(t *testing.T) {
	page := report(t, []int{0, 1}, "--no-replay", ailing(t, rand.New(rand.NewPCG(1, 2)), "validating = true"))
	if got, want := drive[[]string](t, page, revisit), []string{"", "--down 'n2,n5'", "true"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// paper tells what is hidden in a folded section, or too wide for the 700 px of a sheet.
const paper = `
document.body.style = "width: 700px; margin: 0";
const hidden = [...document.querySelectorAll("details > *")].filter((e) => !e.checkVisibility());
const wide = [...document.querySelectorAll("body *")].filter((e) => e.getBoundingClientRect().right > 700);
tell([...hidden, ...wide].map((e) => e.outerHTML.slice(0, 60)).slice(0, 5));`

func TestBrowserPrintsEverything(t *testing.T) {
	file := filepath.Join(t.TempDir(), "wide.json")
	if err := exec.CommandContext(t.Context(), "quorate", "generate", "--orgs", "36", "--followers", "3", "-o", file).Run(); err != nil {
		t.Fatal(err)
	}
	page := report(t, []int{0, 1, 3}, "--no-replay", "--timeout", "2s", file)
	if lost := drive[[]string](t, bytes.Replace(page, []byte("@media print"), []byte("@media all"), 1), paper); len(lost) > 0 {
		t.Errorf("these are lost on paper: %q", lost)
	}
	if len(drive[[]string](t, page, paper)) == 0 {
		t.Error("nothing is lost without the rules for paper, so the test shows nothing")
	}
}
