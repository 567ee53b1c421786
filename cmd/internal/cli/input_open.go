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
)

const defaultFetchTimeout = 30 * time.Second

// openInput opens a path, "-" or a URL, and returns its name for messages. The
// caller limits how much it reads. A timeout of 0 is the default.
func openInput(cmd *cobra.Command, file string, timeout time.Duration) (string, io.ReadCloser, error) {
	if file == "-" {
		return "standard input", io.NopCloser(cmd.InOrStdin()), nil
	}
	if scheme, _, ok := strings.Cut(strings.ToLower(file), "://"); ok && (scheme == "http" || scheme == "https") {
		return fetch(cmd.Context(), file, cmp.Or(timeout, defaultFetchTimeout))
	}
	r, err := os.Open(file)
	if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
		return "", nil, fmt.Errorf("%s: %w", file, pathErr.Err)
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
	// A password or an access token must not reach a report.
	name := (&url.URL{Scheme: req.URL.Scheme, Host: req.URL.Host, Path: req.URL.Path}).String()
	req.Header.Set("User-Agent", "quorate")
	client := &http.Client{Timeout: timeout, CheckRedirect: func(next *http.Request, via []*http.Request) error {
		if len(via) > 5 {
			return errors.New("the server redirects more than 5 times")
		}
		if via[len(via)-1].URL.Scheme == "https" && next.URL.Scheme != "https" {
			return errors.New("the server redirects from https to http")
		}
		return nil
	}}
	d := download{timeout: timeout}
	resp, err := client.Do(req)
	if err != nil {
		return "", nil, fmt.Errorf("%s: %w", name, d.explain(err))
	}
	if d.ReadCloser = resp.Body; resp.StatusCode != http.StatusOK {
		_ = resp.Body.Close() // the status is the error to report
		return "", nil, fmt.Errorf("%s: the server answered %d %s", name, resp.StatusCode, http.StatusText(resp.StatusCode))
	}
	return name, d, nil
}
