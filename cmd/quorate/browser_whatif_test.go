//go:build browser

package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/load"
)

// drive runs a script after the page's own, and decodes what it gives to "tell".
func drive[T any](t *testing.T, page []byte, script string) (told T) {
	t.Helper()
	script = `const tell = (value) => { document.documentElement.dataset.told = JSON.stringify(value); };` + script
	sum := sha256.Sum256([]byte(script))
	page = bytes.Replace(page, []byte("script-src "), []byte("script-src 'sha256-"+base64.StdEncoding.EncodeToString(sum[:])+"' "), 1)
	v := browse(t, bytes.Replace(page, []byte("</body>"), []byte("<script>"+script+"</script></body>"), 1))
	found := regexp.MustCompile(`data-told="([^"]*)"`).FindStringSubmatch(v.dom)
	if found == nil || len(v.console) > 0 {
		t.Fatalf("the script told nothing, or the console says %q", v.console)
	}
	if err := json.Unmarshal([]byte(html.UnescapeString(found[1])), &told); err != nil {
		t.Fatal(err)
	}
	return told
}

// clicks stops each set of names in turn, and tells what every node's button then says.
const clicks = `
const buttons = [...document.querySelectorAll("button.node")], name = (b) => b.firstChild.textContent;
const reset = document.getElementById("clear"), allUp = document.getElementById("all-up");
if (allUp) allUp.click();
tell(sets.map((set) => {
  reset.click();
  for (const chosen of set) [...document.querySelectorAll("button[aria-pressed]")].find((b) => name(b) === chosen).click();
  return {
    halted: document.querySelector("#outcome b").textContent.includes("halts"),
    says: Object.fromEntries(buttons.map((b) => [name(b), b.lastChild.textContent])),
  };
}));`

// tangled is a network whose nodes have sets of their own, with inner sets and unknown members.
func tangled(random *rand.Rand) string {
	var sets, nodes strings.Builder
	some := func(n int) (names []string) {
		for _, v := range random.Perm(26)[:n] {
			names = append(names, fmt.Sprintf(`"n%d"`, v))
		}
		return names
	}
	for v := range 24 {
		fmt.Fprintf(&sets, "s%d = { threshold = 2, members = [%s] }\n", v, strings.Join(some(3), ", "))
		fmt.Fprintf(&nodes, "n%d = { trusts = { threshold = 3, members = [%s, \"s%d\"] } }\n", v, strings.Join(some(3+v%2), ", "), v)
	}
	return "quorate = 1\n[sets]\n" + sets.String() + "[nodes]\n" + nodes.String() + "n24 = {}\nn25 = {}\n"
}

func TestBrowserCascadeEqualsGo(t *testing.T) {
	random, dir := rand.New(rand.NewPCG(1, 19)), t.TempDir()
	files := []string{filepath.Join(dir, "motley.json")}
	if err := exec.CommandContext(t.Context(), "quorate", "generate", "--orgs", "8", "--shape", "motley", "--drift", "0.2", "--followers", "9", "-o", files[0]).Run(); err != nil {
		t.Fatal(err)
	}
	for i := range 3 {
		files = append(files, filepath.Join(dir, strconv.Itoa(i)+".toml"))
		if err := os.WriteFile(files[i+1], []byte(tangled(random)), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	radar, _ := filepath.Glob("../../../shared/data/snapshots/radar-*.json") // the pattern is sound
	endings := map[string]int{}
	for _, file := range append(files, radar...) {
		s, err := load.Files(load.Options{}, file)
		if err != nil {
			t.Fatal(err)
		}
		compareCascades(t, random, s.Network, report(t, []int{0, 1}, "--no-replay", file), endings)
	}
	if len(endings) < 3 {
		t.Errorf("the sets tried are too alike: %v", endings)
	}
}

func compareCascades(t *testing.T, random *rand.Rand, net *quorum.Network, page []byte, endings map[string]int) {
	t.Helper()
	running := net.GreatestQuorum(net.All())
	nodes, byName := slices.Collect(running.All()), map[string]int{}
	for _, v := range nodes {
		byName[net.Label(v)] = v
	}
	names := slices.Sorted(maps.Keys(byName))
	sets := make([][]string, 100)
	for i := range sets {
		sets[i] = []string{}
		for _, at := range random.Perm(len(names))[:random.IntN(len(names)/2+1)] {
			sets[i] = append(sets[i], names[at])
		}
	}
	list, _ := json.Marshal(sets) // strings always can be
	told := drive[[]struct {
		Halted bool
		Says   map[string]string
	}](t, page, "const sets = "+string(list)+";"+clicks)
	for i, set := range sets {
		down, want := quorum.NodeSet{}, map[string]string{}
		for _, name := range names {
			want[name] = ""
		}
		for _, name := range set {
			down.Add(byName[name])
			want[name] = "stopped"
		}
		waves := net.Cascade(down)
		for step, wave := range waves {
			for v := range wave.All() {
				want[net.Label(v)] = "blocked " + strconv.Itoa(step+1)
			}
		}
		halted := net.GreatestQuorum(running.Minus(down)).Empty()
		if !maps.Equal(told[i].Says, want) || told[i].Halted != halted {
			t.Fatalf("without %q the page says %v, want %v and halted %v", set, told[i], want, halted)
		}
		endings[fmt.Sprintf("halted %v, several waves %v", halted, len(waves) > 1)]++
	}
}

func TestBrowserStopsGroups(t *testing.T) {
	told := drive[[]struct{ Halted bool }](t, report(t, []int{0}, "--example", "tier1"), `const sets = [["Alder", "Birch"], ["Alder", "Birch", "Cedar"], ["Alder", "Birch", "Cedar", "Birch"]];`+clicks)
	if told[0].Halted || !told[1].Halted || told[2].Halted {
		t.Errorf("got %v, want a halt only while three organisations are stopped", told)
	}
}

// narrow lays a copy of the page out at 390 px, and tells what does not fit. Only the matrix may scroll.
const narrow = `
const frame = document.body.appendChild(document.createElement("iframe"));
frame.style = "width: 390px; height: 800px; border: 0";
const copy = frame.contentDocument;
copy.head.append(document.querySelector("style").cloneNode(true));
copy.body.append(...[...document.querySelectorAll("body > :is(header, main, footer)")].map((part) => part.cloneNode(true)));
for (const folded of copy.querySelectorAll("details")) folded.open = true;
tell([...copy.querySelectorAll("body *")].filter((e) => !e.closest(".matrix") && e.getBoundingClientRect().right > 390).map((e) => e.outerHTML.slice(0, 60)));`

func TestBrowserFitsAPhone(t *testing.T) {
	overlaid := report(t, []int{0}, "--example", "tier1", "../../examples/stellar-core.cfg", "--self", "alder-1", "--down", "birch-1")
	for _, page := range [][]byte{overlaid, report(t, []int{1}, "--example", "split")} {
		if over := drive[[]string](t, page, narrow); len(over) > 0 {
			t.Errorf("these stick out: %q", over)
		}
	}
	if wide := bytes.Replace(overlaid, []byte("<main>"), []byte(`<main style="width: 400px">`), 1); len(drive[[]string](t, wide, narrow)) == 0 {
		t.Error("a page that is too wide went unnoticed")
	}
}
