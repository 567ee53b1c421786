//go:build !unix

package outfile

import (
	"io/fs"
	"os"
)

// copyOwner has nothing to do where a file takes its access rules from its folder.
func copyOwner(*os.File, fs.FileInfo) error { return nil }
