//go:build browser

package main

import (
	"bytes"
	"cmp"
	"context"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

// hostile is a split network with markup wherever a name can stand.
const hostile = `quorate = 1
[nodes]
a = { name = "<img src=x onerror=1>", org = '"><script src=y></script>', trusts = { threshold = 1, members = ["a", "b"] } }
b = { name = "</title></style><img src=z>", country = "<img src=c>", trusts = { threshold = 1, members = ["a", "b"] } }
`

// A visit is what Chromium made of a page.
type visit struct {
	dom      string
	console  []string
	requests []string // besides the page itself
}

func browse(t *testing.T, page []byte) (v visit) {
	t.Helper()
	chromium, err := exec.LookPath(cmp.Or(os.Getenv("CHROMIUM"), "chromium"))
	if err != nil {
		t.Fatalf("%v; install Chromium or set CHROMIUM", err)
	}
	var mu sync.Mutex
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		defer mu.Unlock()
		if r.URL.Path == "/" {
			_, _ = w.Write(page)
		} else if r.URL.Path != "/favicon.ico" {
			v.requests = append(v.requests, r.URL.Path)
		}
	}))
	defer server.Close()
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--disable-sync", "--user-data-dir=" + t.TempDir(), "--enable-logging=stderr", "--dump-dom", server.URL,
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // Chromium refuses to start as root without it
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	var log bytes.Buffer
	cmd := exec.CommandContext(ctx, chromium, args...)
	cmd.Stderr = &log
	dom, err := cmd.Output()
	if err != nil {
		t.Fatalf("chromium: %v\n%s", err, &log)
	}
	mu.Lock()
	defer mu.Unlock()
	v.dom, v.console = string(dom), regexp.MustCompile(`:CONSOLE.*`).FindAllString(log.String(), -1)
	return v
}

// report runs the quorate that TestMain has put on the PATH.
func report(t *testing.T, codes []int, args ...string) []byte {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "quorate", append([]string{"audit", "--html", "-"}, args...)...)
	page, err := cmd.Output()
	if !slices.Contains(codes, cmd.ProcessState.ExitCode()) {
		t.Fatalf("quorate %s: %v, want an exit code of %d", args, err, codes)
	}
	return page
}

func TestBrowserShowsReports(t *testing.T) {
	file := filepath.Join(t.TempDir(), "hostile.toml")
	if err := os.WriteFile(file, []byte(hostile), 0o600); err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		page []byte
		want []string
	}{
		"healthy": {report(t, []int{0}, "--example", "tier1"), []string{"<h1>All quorums intersect.</h1>", "Margins", "Who trusts whom", "externalized", "14.3%"}},
		"split":   {report(t, []int{1}, "--example", "split"), []string{"<h1>The network is split.</h1>", "<b>Side B</b>", "dogwood-", "honest nodes decided 2 values"}},
		"hostile": {report(t, []int{1}, file), []string{"&lt;img src=x onerror=1&gt;", "<code>quorate audit --html - hostile.toml</code>"}},
	} {
		v := browse(t, c.page)
		if len(v.console) > 0 || len(v.requests) > 0 {
			t.Errorf("%s: the console says %q, and the page asked for %q", name, v.console, v.requests)
		}
		// Some versions of Chromium leave angle brackets as they are in an attribute.
		elements := regexp.MustCompile(` title="[^"]*"`).ReplaceAllString(v.dom, "")
		if tags := regexp.MustCompile(`<(img|script|link|iframe)`).FindAllString(elements, -1); !slices.Equal(tags, []string{"<script", "<script"}) {
			t.Errorf("%s: the page has %s, want only its data and its script", name, tags)
		}
		for _, want := range c.want {
			if !strings.Contains(v.dom, want) {
				t.Errorf("%s: the page lacks %q", name, want)
			}
		}
	}
}

// The checks above mean something only if a bad page would trip them.
func TestBrowserNoticesFaults(t *testing.T) {
	v := browse(t, []byte(`<!DOCTYPE html><img src=x onerror=missing()>`))
	if len(v.console) == 0 || !slices.Contains(v.requests, "/x") || !strings.Contains(v.dom, "<img") {
		t.Errorf("nothing was noticed: %+v", v)
	}
}
