package probe

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

// serve starts a server on loopback, and counts its requests.
func serve(t *testing.T, handle http.HandlerFunc) (*httptest.Server, *atomic.Int32) {
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		handle(w, r)
	}))
	t.Cleanup(server.Close)
	return server, &requests
}

func sound(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, `{"currentLedger":63}`) }

func TestJudge(t *testing.T) {
	for _, c := range []struct {
		archives, network string // each archive is a ledger, and perhaps a passphrase
		reached           uint32
		want, note        string
	}{
		{"1023 895 831", "", 0, "current current behind", "equally stale"},
		{"1023 1023 1023 9023", "", 0, "behind behind behind current", ""},
		{"4000000000 1023 1023 63", "", 0, "other-network current current behind", "every other archive is stale"},
		{"9000000 9000000 63 63 63", "", 0, "current current behind behind behind", ""},
		{"9000000 63", "", 9000010, "current behind", ""},
		{"9000000 0", "", 0, "current behind", ""},
		{"1023 959", "", 1160, "current behind", ""},
		{"63/a 63/a 9023/b 63", "", 0, "current current other-network current", ""},
		{"63/a 63/a 63/b 63", "b", 0, "other-network other-network current current", ""},
		{"63/a 63/b", "", 0, "other-network other-network", ""},
	} {
		answers := map[string]*answer{}
		for i, archive := range strings.Fields(c.archives) {
			a := &answer{state: Current, ledger: new(uint32)}
			_, _ = fmt.Sscanf(archive, "%d/%s", a.ledger, &a.passphrase) // the passphrase is optional
			answers[fmt.Sprint(i)] = a
		}
		if c.network != "" {
			c.network = networkID(c.network)
		}
		judgeNetworks(answers, c.network)
		notes := fmt.Sprint(judgeLedgers(answers, c.reached))
		var got []string
		for i := range len(answers) {
			got = append(got, string(answers[fmt.Sprint(i)].state))
		}
		if strings.Join(got, " ") != c.want || !strings.Contains(notes, c.note) {
			t.Errorf("%s: got %v and %s, want %s and %q", c.archives, got, notes, c.want, c.note)
		}
	}
}

func TestBadAnswers(t *testing.T) {
	server, _ := serve(t, func(w http.ResponseWriter, r *http.Request) {
		name := strings.Split(r.URL.Path, "/")[1]
		redirects := map[string]string{
			"moved": "/sound/" + stateFile, "loop": r.URL.Path, "command": "/stop?x=/" + stateFile, "encoded": "/stop%3Fx=/" + stateFile,
			"login": "http://u:hush@" + r.Host + "/sound/" + stateFile, "astray": "/%zz?hush",
		}
		bodies := map[string]string{
			"sound": `{"currentLedger":63}`, "page": "<html>", "empty": "{}", "negative": `{"currentLedger":-1}`,
			"huge": `{"currentLedger":63}` + strings.Repeat(" ", maxBytes),
		}
		switch {
		case redirects[name] != "":
			w.Header().Set("Location", redirects[name])
			w.WriteHeader(http.StatusFound)
		case bodies[name] != "":
			fmt.Fprint(w, bodies[name])
		case name == "silent":
			<-r.Context().Done()
		default:
			http.NotFound(w, r)
		}
	})
	for name, want := range map[string]string{
		"moved": "", "loop": "more than 5", "command": "other than a state file", "encoded": "other than a state file", "login": "credentials",
		"astray": "not valid", "page": "not an archive's", "empty": "not an archive's", "negative": "not an archive's", "huge": "over the limit",
		"none": "404", "silent": "no complete answer",
	} {
		timeout := time.Minute
		if name == "silent" {
			timeout = time.Millisecond
		}
		a := fetch(t.Context(), ownClient(timeout), server.URL+"/"+name)
		if (a.state == Unreachable) != (want != "") || !strings.Contains(a.reason, want) || strings.Contains(a.reason, "hush") {
			t.Errorf("%s: got %+v, want %q", name, a, want)
		}
	}
	if a := fetch(t.Context(), ownClient(time.Minute), server.URL+"/stop%3Fx="); a.state != NotProbed {
		t.Errorf("an encoded query: got %+v", a)
	}
}

func TestIsPublic(t *testing.T) {
	for want, addresses := range map[bool]string{
		true: "203.0.113.1 100.128.0.1 2001:db8::1 ::ffff:203.0.113.1 64:ff9b::203.0.113.1",
		false: "127.0.0.2 ::1 10.0.0.1 172.16.0.1 192.168.0.1 fd00::1 169.254.0.1 fe80::1%a fec0::1%a 0.0.0.0 0.0.0.1 :: 224.0.0.1 ff02::1 " +
			"100.64.0.1 255.255.255.255 ::ffff:127.0.0.1 ::ffff:100.64.0.1 64:ff9b::10.0.0.1 ::10.0.0.1 2002:a00:1::",
	} {
		for address := range strings.FieldsSeq(addresses) {
			if isPublic(netip.MustParseAddr(address)) != want {
				t.Errorf("%s: want %v", address, want)
			}
		}
	}
}

// loopbackDNS answers one question in memory: every name has the address 127.0.0.1, and no other.
func loopbackDNS(context.Context, string, string) (net.Conn, error) {
	client, server := net.Pipe()
	go func() {
		defer server.Close()
		query := make([]byte, 512)
		if _, err := io.ReadAtLeast(server, query, 14); err != nil {
			return
		}
		end := 14 + strings.IndexByte(string(query[14:]), 0) + 5
		reply := append([]byte{query[2], query[3], 0x81, 0x80, 0, 1, 0, 0, 0, 0, 0, 0}, query[14:end]...)
		if isA := query[end-3] == 1; isA {
			reply[7] = 1
			reply = append(reply, 0xc0, 12, 0, 1, 0, 1, 0, 0, 0, 0, 0, 4, 127, 0, 0, 1)
		}
		_, _ = server.Write(append(binary.BigEndian.AppendUint16(nil, uint16(len(reply))), reply...))
	}()
	return client, nil
}

func TestStrangerStaysOutside(t *testing.T) {
	inside, requests := serve(t, sound)
	outside, redirected := serve(t, func(w http.ResponseWriter, r *http.Request) {
		http.Redirect(w, r, inside.URL+r.URL.Path, http.StatusFound)
	})
	dialer := guardedDialer()
	guard := dialer.Control
	dialer.Resolver = &net.Resolver{PreferGo: true, Dial: loopbackDNS}
	dialer.Control = func(network, address string, c syscall.RawConn) error {
		if address == outside.Listener.Addr().String() { // it stands for a public server
			return nil
		}
		return guard(network, address, c)
	}
	client := strangerClient(time.Minute, dialer)
	if client.Transport.(*http.Transport).Proxy != nil {
		t.Fatal("a proxy would get round the guard")
	}
	for _, url := range []string{inside.URL, outside.URL, strings.Replace(inside.URL, "127.0.0.1", "archive.test.", 1)} {
		if a := fetch(t.Context(), client, url); a.state != NotProbed || a.reason != errNotPublic.Error() {
			t.Errorf("%s: got %+v", url, a)
		}
	}
	if requests.Load() != 0 || redirected.Load() != 1 {
		t.Errorf("%d requests inside, %d outside", requests.Load(), redirected.Load())
	}
}

func TestSideBySideAndOnce(t *testing.T) {
	var arrived atomic.Int32
	both := make(chan struct{})
	server, requests := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if arrived.Add(1) == 2 {
			close(both)
		}
		select {
		case <-both:
			sound(w, r)
		case <-r.Context().Done():
		}
	})
	var req Request
	for v, path := range []string{"/a", "/a", "/b"} {
		req.Targets = append(req.Targets, Target{Node: v, URL: server.URL + path, Plain: true, Own: true})
	}
	if r, err := Run(t.Context(), req); err != nil || !r.Lost().Empty() || requests.Load() != 2 {
		t.Errorf("got %+v and %v after %d requests", r, err, requests.Load())
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	if r, err := Run(stopped, req); !errors.Is(err, context.Canceled) {
		t.Errorf("a probe that was stopped gave %+v and %v", r, err)
	}
}
