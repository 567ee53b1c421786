package command

import (
	"bytes"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stellar/go-stellar-sdk/strkey"

	"github.com/quorate/quorate/cmd/internal/cli"
)

func TestTimeoutEndsAStalledInput(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.(http.Flusher).Flush()
		<-r.Context().Done()
	}))
	t.Cleanup(server.Close)
	for _, line := range []string{
		"check -", "audit -", "graph -", "replay -", "diff --example four -", "explore balloting -", "leaders - --slot 1",
		"leaders --example four --previous -", "leaders --example four --ledgers -", "verify --example four --proof -",
		"check --fetch-timeout 1h " + server.URL,
	} {
		stdin, silent := io.Pipe()
		root := Root()
		root.SetArgs(strings.Fields(line + " --timeout 10ms"))
		root.SetIn(stdin)
		root.SetOut(io.Discard)
		done := make(chan error, 1)
		go func() { done <- root.Execute() }()
		// All wait at once, and are judged at the end.
		t.Cleanup(func() {
			if err := <-done; !cli.Stopped(err) {
				t.Errorf("%s: %v", line, err)
			}
			silent.Close()
		})
	}
}

func TestAMistypedSeedAsAFileIsHidden(t *testing.T) {
	seed := strkey.MustEncode(strkey.VersionByteSeed, bytes.Repeat([]byte{7}, 32))
	mistyped := seed[:55]
	if out := runInput("", "check", "--each", mistyped); strings.Contains(out, seed[4:20]) || !strings.Contains(out, `"error"`) {
		t.Errorf("--each printed %s", out)
	}
}
