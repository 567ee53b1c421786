// Package spelling reduces the ways in which people write one name to one form.
package spelling

import (
	"slices"
	"strings"
	"unicode"
)

// Words returns a name's words in lower case. A full stop does not end a word,
// so that "B.V." is "bv".
func Words(name string) []string {
	name = strings.ReplaceAll(strings.ToLower(name), ".", "")
	return strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !unicode.IsMark(r) })
}

// Option turns a chart's networkPassphrase into NETWORK_PASSPHRASE.
func Option(name string) string {
	var b strings.Builder
	for i := range len(name) {
		if i > 0 && name[i]-'A' < 26 && name[i-1]-'a' < 26 {
			b.WriteByte('_')
		}
		b.WriteByte(name[i])
	}
	return strings.ToUpper(b.String())
}

// Domain drops letter case, a scheme, "www." and a closing dot or slash.
func Domain(domain string) string {
	domain = strings.ToLower(strings.TrimSpace(domain))
	if _, rest, ok := strings.Cut(domain, "://"); ok {
		domain = rest
	}
	return strings.TrimPrefix(strings.TrimRight(domain, "./"), "www.")
}

// Archive drops what does not change where a URL leads: the scheme, the host's
// letter case, a default port, credentials and closing slashes.
func Archive(url string) string {
	_, rest, ok := strings.Cut(strings.TrimSpace(url), "://")
	if !ok {
		return strings.TrimRight(url, "/")
	}
	rest, _, _ = strings.Cut(rest, "?")
	host, path, _ := strings.Cut(rest, "/")
	host = host[strings.LastIndexByte(host, '@')+1:]
	host = strings.TrimSuffix(strings.TrimSuffix(host, ":443"), ":80")
	return strings.TrimRight(Domain(host)+"/"+path, "/")
}

// Company returns the words that tell a company from others: its name without
// the legal form and the region of a subsidiary. At least one word is left.
func Company(name string) []string {
	words := Words(strings.ReplaceAll(strings.ToLower(name), ".com", " "))
	for len(words) > 1 && (isLegalForm(words[len(words)-1]) || isRegion(words[len(words)-1])) {
		words = words[:len(words)-1]
	}
	for len(words) > 1 && slices.Contains([]string{"the", "uab", "pt", "ooo", "llc", "sia", "jsc", "pjsc"}, words[0]) {
		words = words[1:]
	}
	return words
}

func isLegalForm(word string) bool {
	switch word {
	case "ab", "ag", "aps", "as", "bhd", "bv", "co", "company", "corp", "corporation", "dd", "doo", "gmbh", "group", "holding", "holdings",
		"inc", "incorporated", "jsc", "kg", "kk", "limited", "llc", "llp", "lp", "ltd", "ltda", "nv", "oy", "plc", "private", "pte", "pty", "pvt",
		"sa", "sarl", "sas", "sdn", "se", "sl", "spa", "srl", "sro", "uab", "ug":
		return true
	}
	return false
}

func isRegion(word string) bool {
	switch word {
	case "america", "americas", "apac", "asia", "australia", "canada", "deutschland", "emea", "eu", "europe", "france", "germany",
		"india", "international", "ireland", "japan", "netherlands", "pacific", "singapore", "uk", "us", "usa":
		return true
	}
	return false
}

// Closest returns the choice that differs from word in letter case or by one
// short stretch of characters, or "".
func Closest(word string, choices []string) string {
	word = strings.ToUpper(word)
	best, bestGap := "", 3
	for _, choice := range choices {
		a, b := word, strings.ToUpper(choice)
		for a != "" && b != "" && a[0] == b[0] {
			a, b = a[1:], b[1:]
		}
		for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
			a, b = a[:len(a)-1], b[:len(b)-1]
		}
		if gap := max(len(a), len(b)); gap < min(bestGap, len(choice)/2) {
			best, bestGap = choice, gap
		}
	}
	return best
}

// Distance is the Levenshtein distance, or limit if that is plainly less.
func Distance(a, b string, limit int) int {
	if len(a)-len(b) >= limit || len(b)-len(a) >= limit {
		return limit
	}
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] = i + 1
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}

// Nearest returns the choice that is fewest edits from word, however far that is.
func Nearest(word string, choices []string) string {
	const far = 200
	word = strings.ToLower(strings.TrimSpace(word))
	return slices.MinFunc(choices, func(a, b string) int { return Distance(word, a, far) - Distance(word, b, far) })
}
