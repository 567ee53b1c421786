package cfgtext

import (
	"encoding/base64"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/internal/stellar/corecfg"
)

// HasSeed reports whether a secret seed stands anywhere in a text, in either letter case.
func HasSeed(text string) bool {
	const length = 56
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !isNameRune(r) || r == '_' }) {
		if len(word) == length && word[0]|0x20 == 's' {
			if _, ok := keytext.PublicKey(strings.ToUpper(word)); ok {
				return true
			}
		}
	}
	return false
}

// A quoted string has its line ends written out, and docker takes several variables on a line.
var breaks = strings.NewReplacer(`\n`, "\n", " -e ", "\n", " --env ", "\n")

// FirstOption returns the first line that sets an option of stellar-core, or 0. It takes
// the forms of TOML, YAML, a shell and a Dockerfile, so it finds a config wherever one is kept.
func FirstOption(text string) int {
	number := 0
	for line := range strings.Lines(text) {
		number++
		if slices.ContainsFunc(strings.Split(breaks.Replace(line), "\n"), setsOption) || encodesOption(line) {
			return number
		}
	}
	return 0
}

// encodesOption reports whether a line ends in a config in base64, as an entry of a Secret does.
func encodesOption(line string) bool {
	line = strings.TrimRight(line, "\"',} \n")
	decoded, err := base64.StdEncoding.DecodeString(line[strings.LastIndexAny(line, "\"' ")+1:])
	return err == nil && FirstOption(string(decoded)) > 0
}

func setsOption(line string) bool {
	for _, lead := range []string{"- ", "export ", "ENV ", "echo ", "-e "} {
		line = strings.TrimPrefix(strings.TrimSpace(line), lead)
	}
	// A pod gives a variable's name and its value on two lines.
	if name, ok := strings.CutPrefix(line, "name: "); ok {
		return corecfg.IsOption(strings.Trim(name, `"'`))
	}
	followers := "=:"
	if strings.HasPrefix(line, "[") {
		followers = "]."
	}
	line = strings.TrimLeft(line, "[\"' \t")
	name := line[:len(line)-len(strings.TrimLeftFunc(line, isNameRune))]
	rest := strings.TrimLeft(line[len(name):], "\"' \t")
	return rest != "" && strings.Contains(followers, rest[:1]) && corecfg.IsOption(spelling.Option(name))
}

func isNameRune(r rune) bool {
	return r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' || r >= '0' && r <= '9' || r == '_'
}
