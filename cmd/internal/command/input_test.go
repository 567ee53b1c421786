package command

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stellar/go-stellar-sdk/strkey"

	"github.com/quorate/quorate/quorum"
)

// runInput runs a command, and returns all that it printed or failed with.
func runInput(stdin string, args ...string) string {
	var out bytes.Buffer
	root := Root()
	root.SetArgs(args)
	root.SetIn(strings.NewReader(stdin))
	root.SetOut(&out)
	root.SetErr(&out)
	if err := root.Execute(); err != nil {
		fmt.Fprintln(&out, "failed:", err)
	}
	return out.String()
}

func TestURLs(t *testing.T) {
	const set = `{"threshold":1,"validators":["a"]}`
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Referer() != "" {
			t.Errorf("%s has the Referer %s", r.URL.Path, r.Referer())
		}
		switch r.URL.Path {
		case "/set":
			fmt.Fprint(w, set)
		case "/set.gz":
			z := gzip.NewWriter(w)
			fmt.Fprint(z, set)
			z.Close()
		case "/moved":
			http.Redirect(w, r, "/set", http.StatusFound)
		case "/loop":
			http.Redirect(w, r, "/loop", http.StatusFound)
		case "/astray":
			w.Header().Set("Location", "/%zz?token=secret")
			w.WriteHeader(http.StatusFound)
		case "/page":
			fmt.Fprint(w, "<html>Sign in</html>")
		case "/cut":
			w.Header().Set("Content-Length", "1000")
			fmt.Fprint(w, set)
		case "/endless":
			for block, err := make([]byte, 1<<20), error(nil); err == nil; {
				_, err = w.Write(block)
			}
		case "/stalled":
			w.(http.Flusher).Flush()
			fallthrough
		case "/silent":
			<-r.Context().Done()
		default:
			http.NotFound(w, r)
		}
	}))
	defer server.Close()
	for path, want := range map[string]string{
		"/set": "1 of 1", "/set.gz": "1 of 1", "/moved": "1 of 1",
		"/none":    "/none: the server answered 404 Not Found",
		"/astray":  "/astray: the server redirects to an address that is not valid",
		"/loop":    "/loop: the server redirects more than 5 times",
		"/page":    "/page: this is a web page",
		"/cut":     "/cut: the server closed the connection",
		"/endless": "/endless: the input is over the limit of 128 MiB",
		"/stalled": "/stalled: no complete answer within 50ms",
		"/silent":  "/silent: no complete answer within 50ms",
	} {
		args := []string{"show", strings.Replace(server.URL, "//", "//user:hush@", 1) + path + "?token=hush"}
		if strings.Contains(want, "within") {
			args = append(args, "--fetch-timeout", "50ms")
		}
		if got := runInput("", args...); !strings.Contains(got, want) || strings.Contains(got, "hush") {
			t.Errorf("%s: got %q, want %q", path, got, want)
		}
	}
}

func TestSeedNeverShows(t *testing.T) {
	seed := strkey.MustEncode(strkey.VersionByteSeed, []byte("thirty-two bytes that are no key"))
	config, err := os.ReadFile("../../../examples/stellar-core.cfg")
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range []string{`NODE_SEED="S self"`, `NODE_SEED=S`, `NODE_SEED="S`, `NODE_SEED="S" self`, `S`, `S=1`, `[S]`, `NODE_NAMES=["S me"]`, `NODE_SEED=["S"]`} {
		i := strings.LastIndex(line, "S")
		for _, args := range [][]string{{"show"}, {"lint"}, {"lint", "--json"}, {"convert", "--to", "native"}, {"show", "--self", seed}} {
			got := runInput(line[:i]+seed+line[i+1:]+"\n"+string(config), append(args, "-")...)
			for part := range slices.Chunk([]byte(seed), 7) {
				if got == "" || strings.Contains(got, string(part)) {
					t.Fatalf("%s with %s:\n%s", args[0], line, got)
				}
			}
		}
	}
}

// BenchmarkLoadAndCheck runs check on a top tier with many followers, each of
// which has a set of its own. Time and memory per node should stay level.
func BenchmarkLoadAndCheck(b *testing.B) {
	key := func(i int) string {
		raw := quorum.Key(fmt.Sprint(i))
		return `"` + strkey.MustEncode(strkey.VersionByteAccountID, raw[:]) + `"`
	}
	var orgs []string
	for i := range 7 {
		orgs = append(orgs, fmt.Sprintf(`{"threshold":2,"validators":[%s,%s,%s]}`, key(3*i), key(3*i+1), key(3*i+2)))
	}
	for _, size := range []int{3000, 30000} {
		var nodes []string
		for i := range size {
			extra := ""
			if i >= 21 {
				extra = key(i) + "," + key(i/2+10)
			}
			nodes = append(nodes, fmt.Sprintf(`{"publicKey":%s,"quorumSet":{"threshold":6,"validators":[%s],"innerQuorumSets":[%s]}}`, key(i), extra, strings.Join(orgs, ",")))
		}
		for _, to := range []string{"stellarbeat", "native"} {
			path := filepath.Join(b.TempDir(), to)
			runInput("["+strings.Join(nodes, ",")+"]", "convert", "--to", to, "-o", path, "-")
			b.Run(fmt.Sprint(to, "/", size), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if got := runInput("", "check", "--json", path); !strings.Contains(got, `"intersects"`) {
						b.Fatal(got)
					}
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*size), "ns/node")
			})
		}
	}
}

// A node's address is asked for both of its views, and the later answer's alarm is kept.
func TestDiagnoseAsksANode(t *testing.T) {
	const set = `{"t": 3, "v": ["a", "b", "c", "d"]}`
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.RequestURI() {
		case "/quorum?fullkeys=true":
			fmt.Fprint(w, `{"node": "a", "qset": {"ledger": 7, "missing": ["d"], "phase": "PREPARE", "fail_at": 1, "value": `+set+`}}`)
		case "/quorum?fullkeys=true&transitive=true":
			fmt.Fprint(w, `{"nodes": [{"node": "a", "distance": 0, "status": "tracking", "qset": `+set+`},
				{"node": "b", "status": "tracking", "qset": {"t": 2, "v": ["b", "e"]}}, {"node": "e", "status": "missing"}]}`)
		default:
			http.NotFound(w, r)
		}
	}))
	defer server.Close()
	if out := runInput("", "diagnose", server.URL); !strings.Contains(out, "has no /info") || !strings.Contains(out, "\nBLOCKED") ||
		!strings.Contains(out, "d; or e") {
		t.Error(out)
	}
}
