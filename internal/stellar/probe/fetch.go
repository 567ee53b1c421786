package probe

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"strings"
)

const (
	stateFile = "stellar-history.json"
	maxBytes  = 1 << 20 // a state file has some kilobytes
)

// An answer is what one URL gave. It is Current until it is judged otherwise.
type answer struct {
	state      State
	reason     string
	ledger     *uint32
	passphrase string // old state files have none
}

func fetch(ctx context.Context, client *http.Client, archive string) answer {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, archive+"/.well-known/"+stateFile, nil)
	if err != nil || req.URL.Scheme != "http" && req.URL.Scheme != "https" || req.URL.Hostname() == "" || !isStatePath(req.URL.Path) {
		return answer{state: NotProbed, reason: "it is not a plain http or https URL"}
	}
	req.Header.Set("User-Agent", "quorate")
	a, err := readState(client, req)
	if urlErr, ok := errors.AsType[*url.Error](err); ok {
		err = urlErr.Err // the wrapper repeats the URL of a redirect, which may hold a token
	}
	switch {
	case err == nil:
		return a
	case errors.Is(err, errNotPublic):
		return answer{state: NotProbed, reason: errNotPublic.Error()}
	case os.IsTimeout(err):
		err = fmt.Errorf("no complete answer within %v; --fetch-timeout allows longer", client.Timeout)
	case strings.Contains(err.Error(), "Location header"):
		err = errors.New("the server redirects to an address that is not valid")
	}
	return answer{state: Unreachable, reason: fmt.Sprintf("%.200s", err)}
}

func readState(client *http.Client, req *http.Request) (answer, error) {
	resp, err := client.Do(req)
	if err != nil {
		return answer{}, err
	}
	defer resp.Body.Close()
	if resp.StatusCode != http.StatusOK {
		return answer{}, fmt.Errorf("the server answered %d %s", resp.StatusCode, http.StatusText(resp.StatusCode))
	}
	body, err := io.ReadAll(io.LimitReader(resp.Body, maxBytes+1))
	if err != nil {
		return answer{}, err
	}
	if len(body) > maxBytes {
		return answer{}, errors.New("the answer is over the limit of 1 MiB")
	}
	var file struct {
		Ledger     *uint32 `json:"currentLedger"`
		Passphrase string  `json:"networkPassphrase"`
	}
	if json.Unmarshal(body, &file) != nil || file.Ledger == nil {
		return answer{}, errors.New("the answer is not an archive's state file")
	}
	return answer{state: Current, ledger: file.Ledger, passphrase: file.Passphrase}, nil
}
