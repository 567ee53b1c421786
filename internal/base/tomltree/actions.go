package tomltree

import (
	"slices"
	"strings"
)

// An Action is one instruction of a template, such as {{ x }} or {% if x %}.
type Action struct {
	From, To int
	Silent   bool // it prints nothing
}

// maxAction bounds the search for the end of an action that is no comment.
const maxAction = 2000

// Actions finds the instructions of the engines that [Blocks] knows, and ${...}.
func Actions(text string) (actions []Action) {
	unclosed := map[string]bool{}
	for i := 0; i < len(text) && len(actions) < maxValues; i++ {
		if c := text[i]; c != '{' && c != '%' && c != '<' && c != '$' {
			continue
		}
		if n, silent := action(text[i:], unclosed); n > 0 {
			actions, i = append(actions, Action{i, i + n, silent}), i+n-1
		}
	}
	return actions
}

func action(s string, unclosed map[string]bool) (length int, silent bool) {
	if hidden := comment(s, unclosed); hidden != "" {
		end := strings.IndexByte(s[len(hidden):min(len(s), len(hidden)+8)], '}')
		if length = len(hidden) + end + 1; end >= 0 && s[1] == '{' && strings.HasPrefix(s[length:], "}") {
			length++
		}
		return length, true
	}
	if len(s) < 4 {
		return 0, false
	}
	word := controlWord(s)
	closer := map[string]string{"{{": "}}", "{%": "%}", "<%": "%>", "%{": "}", "${": "}"}[s[:2]]
	end := strings.Index(s[2:min(len(s), maxAction)], closer)
	// curl has a %{name} of its own.
	if closer == "" || end < 0 || s[0] == '%' && !isControl(word) {
		return 0, false
	}
	inside := strings.TrimLeft(s[2:2+end], "-~+ \t")
	switch length = 2 + end + len(closer); s[:2] {
	case "{{":
		name, rest, _ := strings.Cut(inside, "=")
		return length, isControl(word) || rest != "" && strings.HasPrefix(name, "$") && len(strings.Fields(strings.TrimSuffix(name, ":"))) == 1
	case "{%":
		return length, word != "include" && word != "extends"
	case "<%":
		return length, !strings.HasPrefix(inside, "=")
	}
	return length, s[0] == '%'
}

func isControl(word string) bool {
	return slices.Contains(opening(), word) || slices.Contains(dividing(), word) || slices.Contains(closing(), word)
}

// Mask blanks the actions that print nothing, and makes each of the others one word
// between two marks of two bytes. Every line keeps its number and its length.
func Mask(text string, actions []Action, left, right string) string {
	out := []byte(text)
	for _, a := range actions {
		span := out[a.From:a.To]
		word := span[:len(firstLine(string(span)))]
		if a.Silent || len(word) < len(left+right) {
			word = nil
		}
		for i, c := range word {
			if !IsBareKey(string(c)) {
				word[i] = '_'
			}
		}
		if blank(span[len(word):]); word != nil {
			copy(word, left)
			copy(word[len(word)-len(right):], right)
		}
	}
	return string(out)
}

func blank(span []byte) {
	for i, c := range span {
		if c != '\n' {
			span[i] = ' '
		}
	}
}
