// Package filearg reads the FILE#NAME by which a user chooses one of the configs in a file.
package filearg

import (
	"os"
	"strings"
)

// StdinName is what documents and messages call the FILE "-".
const StdinName = "standard input"

// Split divides FILE#NAME. A file whose own name has a # stays whole, and #NAME alone
// is in standard input.
func Split(argument string) (file, name string) {
	at := strings.LastIndexByte(argument, '#')
	if at < 0 {
		return argument, ""
	}
	if _, err := os.Lstat(argument); err == nil {
		return argument, ""
	}
	if at == 0 {
		return "-", argument[1:]
	}
	return argument[:at], argument[at+1:]
}
