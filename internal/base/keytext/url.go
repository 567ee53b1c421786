package keytext

import "strings"

// URL returns an address without its user, password, query and fragment. It does
// not parse it, since the address of an error message may be one that is invalid.
func URL(address string) string {
	scheme, rest, ok := strings.Cut(address, "://")
	if !ok {
		return address
	}
	authority := rest[:strings.IndexAny(rest+"/", "/?#")]
	// A password may hold the characters that should have ended the authority.
	_, port, hasPort := strings.Cut(authority[strings.LastIndexAny(authority, "@]")+1:], ":")
	if path := rest[:strings.IndexAny(rest+"?", "?#")]; strings.Trim(port, "0123456789") != "" {
		authority = rest
	} else if hasPort && strings.Contains(path, "@") {
		authority = path
	}
	rest = rest[strings.LastIndexByte(authority, '@')+1:]
	return scheme + "://" + rest[:strings.IndexAny(rest+"?", "?#")]
}

// HideURLs applies [URL] to every address in a message.
func HideURLs(message string) string {
	var out strings.Builder
	for {
		at := strings.Index(message, "://")
		if at < 0 {
			return out.String() + message
		}
		end := at + strings.IndexAny(message[at:]+" ", " \t\n\"")
		address := strings.TrimRight(message[at:end], ":;,.')")
		out.WriteString(message[:at] + "://" + strings.TrimPrefix(URL("://"+strings.TrimPrefix(address, "://")), "://"))
		message = message[at+max(len(address), len("://")):]
	}
}

// EscapeRunnerCommands escapes, in a JSON or TOML string, what a CI runner takes for a
// command anywhere in a line of output.
func EscapeRunnerCommands(s string) string { return strings.ReplaceAll(s, "##[", `##\u005b`) }
