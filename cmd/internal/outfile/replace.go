package outfile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// A replacement is a file that waits beside its place.
type replacement struct {
	File
	target    string // Path, with its links followed
	temporary string
	existed   bool
	backup    string // another name of the old file, while it may have to come back
}

func (r *replacement) nameBeside() string {
	return filepath.Join(filepath.Dir(r.target), ".quorate-"+rand.Text())
}

// create writes the temporary file, with the owner and the mode that it will keep.
func (r *replacement) create() error {
	old, err := os.Stat(r.target)
	if r.existed = err == nil; !r.existed && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	mode := fs.FileMode(0o666) // less the umask
	if r.existed || r.Kind == Private {
		mode = 0o600
	}
	f, err := os.OpenFile(r.nameBeside(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return err
	}
	r.temporary = f.Name()
	if r.existed {
		err = r.inherit(f, old)
	}
	if err == nil {
		err = writeBuffered(f, r.Write)
	}
	if err == nil && r.existed {
		err = f.Sync() // or a crash could leave an empty file in the old one's place
	}
	return cmp.Or(err, f.Close())
}

// inherit lets the same users read the new file as could read the old one.
func (r *replacement) inherit(f *os.File, old fs.FileInfo) error {
	if err := copyOwner(f, old); err != nil {
		return fmt.Errorf("cannot write %s and keep its owner and group; run this as its owner, or as root", r.Path)
	}
	if err := copyAccessRules(f.Name(), r.target); err != nil {
		return fmt.Errorf("cannot write %s and keep its access rules: %w", r.Path, err)
	}
	mode := old.Mode()
	if r.Kind == Private {
		mode &^= 0o077
	}
	return f.Chmod(mode)
}

// commit moves the files into place. If one cannot be moved, those before it are undone.
func commit(staged []*replacement) error {
	for i, r := range staged {
		err := r.move(i < len(staged)-1)
		if err == nil {
			continue
		}
		err = explain(r.Path, err)
		for _, done := range staged[:i] {
			err = errors.Join(err, done.undo())
		}
		return err
	}
	return nil
}

func (r *replacement) move(mayBeUndone bool) error {
	if mayBeUndone && r.existed {
		backup := r.nameBeside()
		// Some file systems have no links. There the old file is absent for a moment.
		if os.Link(r.target, backup) != nil {
			if err := os.Rename(r.target, backup); err != nil {
				return err
			}
		}
		r.backup = backup
	}
	err := os.Rename(r.temporary, r.target)
	if err != nil && r.backup != "" {
		return errors.Join(err, r.undo())
	}
	return err
}

func (r *replacement) undo() error {
	if !r.existed {
		return os.Remove(r.target)
	}
	if err := os.Rename(r.backup, r.target); err != nil {
		kept := r.backup
		r.backup = ""
		return fmt.Errorf("the earlier %s is now %s", r.Path, kept)
	}
	return nil
}

// cleanUp removes what is left beside the file. Most of it is gone already.
func (r *replacement) cleanUp() {
	for _, name := range []string{r.temporary, r.backup} {
		if name != "" {
			_ = os.Remove(name)
		}
	}
}
