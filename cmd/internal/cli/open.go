package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/quorate/quorate/internal/base/filearg"
	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/live"
)

const defaultFetchTimeout = 30 * time.Second

// IsURL reports whether a FILE is fetched.
func IsURL(file string) bool {
	scheme, _, ok := strings.Cut(strings.ToLower(file), "://")
	return ok && (scheme == "http" || scheme == "https")
}

// inputName is what messages call a FILE. A URL's password or access token must
// not reach a report.
func inputName(file string) string {
	if file == "-" {
		return filearg.StdinName
	}
	return keytext.URL(file)
}

// OpenInput opens a path, "-" or a URL, and returns its name for messages. The
// caller limits how much it reads. A timeout of 0 is the default.
func OpenInput(ctx context.Context, cmd *cobra.Command, file string, timeout time.Duration) (string, io.ReadCloser, error) {
	if file == "-" {
		return inputName(file), io.NopCloser(cmd.InOrStdin()), nil
	}
	if IsURL(file) {
		return fetch(ctx, file, cmp.Or(timeout, defaultFetchTimeout))
	}
	r, err := os.Open(file)
	if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
		return "", nil, fmt.Errorf("%s: %w", inputName(file), pathErr.Err)
	}
	return file, r, err
}

// A download is a response's body, whose errors name the time limit.
type download struct {
	io.ReadCloser
	timeout time.Duration
}

func (d download) Read(p []byte) (int, error) {
	n, err := d.ReadCloser.Read(p)
	return n, d.explain(err)
}

func (d download) explain(err error) error {
	var urlErr *url.Error
	switch {
	case os.IsTimeout(err):
		return fmt.Errorf("no complete answer within %v; --fetch-timeout allows longer", d.timeout)
	case errors.Is(err, io.ErrUnexpectedEOF):
		return errors.New("the server closed the connection before the end")
	case errors.As(err, &urlErr) && strings.Contains(err.Error(), "Location header"):
		return errors.New("the server redirects to an address that is not valid") // which may hold a token
	case errors.As(err, &urlErr):
		return urlErr.Err // the wrapper repeats the URL, query and all
	}
	return err
}

func fetch(ctx context.Context, address string, timeout time.Duration) (string, io.ReadCloser, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil || req.URL.Host == "" {
		return "", nil, errors.New("a URL is not valid; it should look like https://host/path")
	}
	name := inputName(address)
	if err := live.Allow(req.URL, req.URL); err != nil {
		return "", nil, fmt.Errorf("%s: %w", name, err)
	}
	req.Header.Set("User-Agent", "quorate")
	client := &http.Client{Timeout: timeout, CheckRedirect: func(next *http.Request, via []*http.Request) error {
		next.Header.Del("Referer") // it would hand the query to the next server
		if len(via) > 5 {
			return errors.New("the server redirects more than 5 times")
		}
		if via[len(via)-1].URL.Scheme == "https" && next.URL.Scheme != "https" {
			return errors.New("the server redirects from https to http")
		}
		return live.Allow(req.URL, next.URL)
	}}
	d := download{timeout: timeout}
	resp, err := client.Do(req)
	if err != nil {
		return "", nil, fmt.Errorf("%s: %w", name, d.explain(err))
	}
	if d.ReadCloser = resp.Body; resp.StatusCode != http.StatusOK {
		_ = resp.Body.Close() // the status is the error to report
		if resp.StatusCode == http.StatusNotFound {
			return "", nil, fmt.Errorf("%s: the server answered %w", name, live.ErrNotOffered)
		}
		return "", nil, fmt.Errorf("%s: the server answered %d %s", name, resp.StatusCode, http.StatusText(resp.StatusCode))
	}
	return name, d, nil
}
