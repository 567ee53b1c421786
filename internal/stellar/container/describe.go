package container

import (
	"path"
	"slices"
	"strings"
)

// Describe says what a file is in which no config was found, and what to give instead. It
// returns nil for one that may be a config with a fault.
func Describe(file, text string) *Error {
	text = text[:min(len(text), maxBytes)]
	line := func(wanted func(string) bool) int {
		n := 0
		for l := range strings.Lines(text) {
			if n++; wanted(l) {
				return n
			}
		}
		return 0
	}
	const looksFor = "no config in it has a [QUORUM_SET] or [[VALIDATORS]] table, and no value or variable gives a quorum set"
	switch {
	case isPage(file):
		if at := line(isConfig); at > 0 {
			return &Error{at, "this is a page of documentation; save the example that is on this line as a file of its own"}
		}
		return &Error{Cause: "this is a page of documentation, not a quorum configuration; give the config itself"}
	case isSource(file):
		return &Error{Cause: "this is source code; give the config that it writes"}
	case strings.Contains(text, `define "`) && !isConfig(text):
		return &Error{line(func(l string) bool { return strings.Contains(l, `define "`) }), "this is a file of Helm helpers, with no config in it; render the chart first, as with 'helm template'"}
	case isYAML(text) && !isConfig(text):
		if at := line(func(l string) bool { return strings.Contains(l, "{{") || strings.Contains(l, "{%") }); at > 0 {
			return &Error{at, "this is a YAML template that holds no quorum set as it stands; render it first, as with 'helm template'"}
		}
		return &Error{Cause: "this is YAML, but " + looksFor + "; give the file that has one"}
	case strings.HasPrefix(text, "#!") || hasExtension(file, ".sh"):
		return &Error{line(isConfig), "this is a script, but no heredoc or variable in it gives a quorum set; run it, and give the config that it writes"}
	case strings.HasPrefix(path.Base(file), "Dockerfile"):
		return &Error{Cause: "this is a Dockerfile, but no heredoc and no ENV NAME=value in it gives a quorum set; give the config that the image runs with"}
	case strings.Contains(strings.ToLower(path.Base(file)), ".env"):
		return &Error{Cause: "this is an environment file, but " + looksFor + "; give the config that is made from it"}
	}
	return nil
}

func hasExtension(file string, extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(path.Ext(file)))
}

func isPage(file string) bool { return hasExtension(file, ".md", ".mdx", ".rst") }

func isSource(file string) bool {
	return hasExtension(file, ".go", ".rs", ".py", ".js", ".ts", ".tsx", ".jsx", ".java", ".rb", ".cpp", ".h", ".proto", ".avsc", ".nix")
}

// IsText reports whether a file's name marks it as documentation or source code, whose
// examples and fragments are no one's config.
func IsText(file string) bool { return isPage(file) || isSource(file) }
