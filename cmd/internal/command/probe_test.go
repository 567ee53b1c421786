package command

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stellar/go-stellar-sdk/strkey"
)

// TestProbe has four nodes, any three of which are a quorum. Their archives are all on its own server.
func TestProbe(t *testing.T) {
	var requests atomic.Int32
	var config string
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/config" {
			fmt.Fprint(w, config)
			return
		}
		requests.Add(1)
		switch strings.Split(r.URL.Path, "/")[1] {
		case "dead":
			http.NotFound(w, r)
		case "foreign":
			fmt.Fprint(w, `{"currentLedger":1023,"networkPassphrase":"\u001b[2J"}`)
		default:
			fmt.Fprint(w, `{"currentLedger":1023,"networkPassphrase":"ours"}`)
		}
	}))
	defer server.Close()
	write := func(name, content string) string {
		path := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	var keys, nodes []string
	for i := range 4 {
		keys = append(keys, strkey.MustEncode(strkey.VersionByteAccountID, fmt.Appendf(nil, "%032d", i)))
	}
	config = "NETWORK_PASSPHRASE='ours'\n[[HOME_DOMAINS]]\nHOME_DOMAIN='a.test'\nQUALITY='MEDIUM'\n"
	for i, name := range []string{"sound", "flagged", "dead", "foreign"} {
		nodes = append(nodes, fmt.Sprintf(`{"publicKey":%q,"name":%q,"historyUrl":"%s/%[2]s/","historyArchiveHasError":%[4]v,`+
			`"quorumSet":{"threshold":3,"validators":["%s"]}}`, keys[i], name, server.URL, name == "flagged", strings.Join(keys, `","`)))
		config += fmt.Sprintf("[[VALIDATORS]]\nNAME=%q\nHOME_DOMAIN='a.test'\nPUBLIC_KEY=%q\nHISTORY='curl -sf %s/%[1]s/{0} -o {1}'\n",
			name, keys[i], server.URL)
	}
	list := "[" + strings.Join(nodes, ",") + "]"
	snapshot, own := write("nodes.json", list), write("own.cfg", config)
	changed := func(content, from, to string) string { return write("changed", strings.ReplaceAll(content, from, to)) }
	for i, c := range []struct {
		args     []string
		requests int32
		want     []string
	}{
		{[]string{"history", snapshot, own}, 0, []string{"history: 3 archives"}},
		{[]string{"history", "--probe", snapshot}, 0, []string{"history: 2 archives", "is not-probed: it leads", "For 4 nodes"}},
		{[]string{"history", "--probe", snapshot, own}, 4, []string{"archive already", "404", "not the input's", "still counts"}},
		{[]string{"history", "--probe", "--json", own, snapshot}, 4, []string{`"size":0`, `/sound","ledger":1023,"state":"current"}`}},
		{[]string{"history", "--probe", snapshot, server.URL + "/config"}, 0, []string{"For 4 nodes"}},
		{[]string{"history", "--probe", changed(config, "://", "://me:hush@")}, 0, []string{"such as credentials"}},
		{[]string{"history", "--probe", changed(config, "-sf", "-u me:hush")}, 0, []string{"such as credentials"}},
		{[]string{"history", "--probe", changed(config, "{0}", "{0}?key=hush")}, 0, []string{"such as credentials"}},
		{[]string{"history", "--probe", changed(config, "http://", "me:hush@")}, 0, []string{"such as credentials"}},
		{[]string{"history", "--probe", changed(list, "://", "://me:hush@")}, 0, []string{"such as credentials"}},
		{[]string{"history", "--probe", "--each", snapshot}, 0, []string{"failed:", "each probe"}},
		{[]string{"audit", "--probe", "--json", snapshot, own}, 4, []string{`"best":3,"now":0`, `"history-margin","severity":"warning"`}},
		{[]string{"audit", "--probe", own}, 4, []string{"without history: 3 (now 1)", "is unreachable"}},
		{[]string{"audit", "--probe", "--to", "prometheus", snapshot}, 0, []string{"For 4 nodes"}},
	} {
		requests.Store(0)
		got := runInput("", c.args...)
		for _, want := range c.want {
			if !strings.Contains(got, want) || strings.Contains(got, "hush") || strings.Contains(got, "\x1b") || requests.Load() != c.requests {
				t.Errorf("case %d: want %q and %d requests, got %d and:\n%s", i, want, c.requests, requests.Load(), got)
			}
		}
	}
}
