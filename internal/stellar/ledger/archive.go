package ledger

import (
	"bufio"
	"cmp"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/stellar/wire"
)

// Read yields the headers of one ledger file, gzipped or not. It ends at the
// first error, which carries the name.
func Read(name string, r io.Reader) iter.Seq2[Header, error] {
	return func(yield func(Header, error) bool) {
		buffered := bufio.NewReader(r)
		plain := io.Reader(buffered)
		if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" {
			var err error
			if plain, err = gzip.NewReader(buffered); err != nil {
				yield(Header{}, fmt.Errorf("%s: %w", name, err))
				return
			}
		}
		n := 0
		for record, err := range wire.Records(plain) {
			var h Header
			if n++; err == nil {
				if h, err = ParseEntry(record); err != nil {
					err = fmt.Errorf("record %d: %w", n, err)
				}
			}
			if err != nil && n == 1 {
				err = fmt.Errorf("%w; expected a ledger-*.xdr.gz file of a history archive", err)
			}
			if err != nil {
				yield(Header{}, fmt.Errorf("%s: %w", name, err))
				return
			}
			if !yield(h, nil) {
				return
			}
		}
		if n == 0 {
			yield(Header{}, fmt.Errorf("%s: it holds no ledger header", name))
		}
	}
}

// ReadFile is Read for the file at a path.
func ReadFile(path string) iter.Seq2[Header, error] {
	return func(yield func(Header, error) bool) {
		f, err := os.Open(path)
		if err != nil {
			yield(Header{}, plainly(err))
			return
		}
		defer f.Close()
		Read(path, f)(yield)
	}
}

// plainly drops the name of the system call from an error.
func plainly(err error) error {
	if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
		return fmt.Errorf("%s: %w", pathErr.Path, pathErr.Err)
	}
	return err
}

// Files lists the given files and the ledger files below the given folders, in
// the order of their ledgers.
func Files(ctx context.Context, paths []string) ([]string, error) {
	f := finder{visited: map[string]bool{}}
	for _, path := range paths {
		info, err := os.Stat(path)
		before := len(f.files)
		switch {
		case err != nil:
		case !info.IsDir():
			f.add(path, info.Mode())
		default:
			clear(f.visited)
			if err = f.walk(ctx, path); err == nil && len(f.files) == before {
				err = fmt.Errorf("%s: no ledger-*.xdr.gz file is in this folder or below it", path)
			}
		}
		if err != nil {
			return nil, plainly(err)
		}
	}
	if err := f.place(ctx); err != nil {
		return nil, err
	}
	sorted := make([]string, len(f.files))
	for i := range f.files {
		sorted[i] = f.files[i].path
	}
	return sorted, nil
}

type file struct {
	path    string
	ledger  uint32 // see place
	regular bool
}

type finder struct {
	files   []file
	unnamed bool            // some name is not that of an archive's file
	visited map[string]bool // folders, so that a loop of links ends
}

func (f *finder) walk(ctx context.Context, dir string) error {
	target, err := filepath.EvalSymlinks(dir)
	if err != nil || f.visited[target] {
		return err
	}
	f.visited[target] = true
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name, path, mode := strings.ToLower(entry.Name()), filepath.Join(dir, entry.Name()), entry.Type()
		if mode&fs.ModeSymlink != 0 {
			if info, err := os.Stat(path); err == nil {
				mode = info.Mode()
			}
		}
		kind, _, _ := strings.Cut(name, "-")
		switch {
		case name[0] == '.':
		case mode.IsDir() && !otherKind(name):
			err = f.walk(ctx, path)
		case !mode.IsDir() && !otherKind(kind) && strings.HasSuffix(strings.TrimSuffix(name, ".gz"), ".xdr"):
			f.add(path, mode)
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

// otherKind reports whether an archive keeps something else under this name.
func otherKind(name string) bool {
	return name == "bucket" || name == "results" || name == "scp" || name == "transactions"
}

// add notes the last ledger of a file that is named as in an archive.
func (f *finder) add(path string, mode fs.FileMode) {
	stem, _, _ := strings.Cut(strings.ToLower(filepath.Base(path)), ".")
	digits, named := strings.CutPrefix(stem, "ledger-")
	last, err := strconv.ParseUint(digits, 16, 32)
	f.files = append(f.files, file{path, uint32(last), mode.IsRegular()})
	f.unnamed = f.unnamed || !named || err != nil || len(digits) != 8
}

// place orders the files by their names, which spares opening each of an archive twice. A
// name does not give the size of a checkpoint, so beside any other file all are placed by
// their first headers. A pipe can be read only once, and comes first.
func (f *finder) place(ctx context.Context) error {
	for i := 0; i < len(f.files) && f.unnamed; i++ {
		if f.files[i].ledger = 0; !f.files[i].regular {
			continue
		}
		for h, err := range ReadFile(f.files[i].path) {
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return err
			}
			f.files[i].ledger = h.Sequence
			break
		}
	}
	slices.SortStableFunc(f.files, func(a, b file) int { return cmp.Compare(a.ledger, b.ledger) })
	return nil
}
