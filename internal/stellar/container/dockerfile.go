package container

import (
	"encoding/json"
	"slices"
	"strings"
)

// isDockerfile looks at the first instruction.
func isDockerfile(text string) bool {
	for line := range strings.Lines(text) {
		if words := strings.Fields(line); len(words) > 0 && words[0][0] != '#' {
			return oneOf(strings.ToUpper(words[0]), "FROM ARG") || oneOf(words[0], "RUN COPY")
		}
	}
	return false
}

// dockerfileAsScript rewrites a Dockerfile, line for line, as a script that writes the same files.
func dockerfileAsScript(lines []string) string {
	out := make([]string, len(lines))
	moved := false
	for i := 0; i < len(lines); {
		first := i
		var instruction string
		instruction, i = nextInstruction(lines, i)
		name, rest := cutWord(instruction)
		for strings.HasPrefix(rest, "--") {
			_, rest = cutWord(rest)
		}
		name = strings.ToUpper(name)
		out[first] = instructionAsCommand(name, rest)
		if !oneOf(name, "RUN COPY ADD") {
			continue
		}
		for _, end := range delimiters(rest) {
			n := slices.IndexFunc(lines[i:], func(line string) bool { return strings.Trim(line, "\t\n") == end })
			if n < 0 {
				return strings.Join(out[:first], "\n") + "\ncat <<END\n"
			}
			for k := i; k <= i+n; k++ {
				out[k] = strings.TrimSuffix(lines[k], "\n")
			}
			if name == "RUN" && strings.Trim(rest, `<-"' `) == end {
				inlineScript(out[first:i+n+1], i-first, strings.HasPrefix(rest, "<<-"))
			}
			// The heredoc must follow the command's last line.
			out[first], out[i-1], first = out[i-1], out[first], i-1
			i += n + 1
		}
		// Each instruction starts in the WORKDIR again.
		if moved {
			out[first] = "cd; " + out[first]
		}
		moved = slices.ContainsFunc(strings.Fields(strings.Join(out[first:i], " ")), func(word string) bool { return oneOf(word, "cd pushd") })
	}
	return strings.Join(out, "\n") + "\n"
}

// nextInstruction joins the lines that are continued, and leaves out comments.
func nextInstruction(lines []string, i int) (instruction string, next int) {
	var text strings.Builder
	for ; i < len(lines); i++ {
		line := strings.TrimSpace(lines[i])
		if line == "" || line[0] == '#' {
			if text.Len() == 0 {
				break
			}
			continue
		}
		line, continued := strings.CutSuffix(line, `\`)
		if text.WriteString(line + " "); !continued {
			break
		}
	}
	return text.String(), min(i+1, len(lines))
}

func cutWord(text string) (word, rest string) {
	at := strings.IndexAny(text+" ", " \t")
	return text[:at], strings.TrimSpace(text[at:])
}

func instructionAsCommand(name, rest string) string {
	var list []string
	if json.Unmarshal([]byte(rest), &list) == nil && len(list) > 0 {
		for i, word := range list {
			list[i] = "'" + strings.NewReplacer("'", `'\''`, "\n", " ").Replace(word) + "'"
		}
		rest = strings.Join(list, " ")
	}
	words := strings.Fields(rest)
	switch {
	case name == "RUN":
		return rest
	case name == "CMD" && len(words) > 0 && strings.HasPrefix(strings.Trim(words[0], "'"), "-"):
		return "" // these are the entry point's options
	case name == "CMD", name == "ENTRYPOINT":
		return "start() { " + strings.TrimRight(rest, ";&") + "; }" // it runs after all else
	case name == "FROM":
		return "cd; false" // a stage does not go on with the files of the last
	case name == "WORKDIR":
		return "cd"
	case name == "ENV" && len(words) > 0 && strings.Contains(words[0], "="):
		return "export " + rest
	case name == "ENV" && len(words) > 0, name == "ARG" && len(words) > 0:
		variable, _, _ := strings.Cut(words[0], "=")
		return variable + "=$(:)"
	case !oneOf(name, "COPY ADD") || len(words) < 2:
		return ""
	case len(words) == 2 && strings.HasPrefix(rest, "<<") && strings.HasSuffix(rest, "/"):
		return "cat " + words[0] + " >" + words[1] + strings.Trim(words[0], `<-"'`)
	case len(words) == 2 && strings.HasPrefix(rest, "<<"):
		return "cat " + words[0] + " >" + words[1]
	}
	return "cp -r " + rest
}

// delimiters returns the words that end an instruction's heredocs.
func delimiters(instruction string) (words []string) {
	for _, rest := range strings.Split(strings.ReplaceAll(instruction, "<<<", ""), "<<")[1:] {
		rest = strings.TrimLeft(rest, "- ")
		word := strings.Trim(rest[:strings.IndexAny(rest+" ", " \t<>|&;)")], `"'\`)
		if word != "" && isNameByte(word[0]) && word[0] > '9' {
			words = append(words, word)
		}
	}
	return words
}

// inlineScript makes the heredoc of a bare RUN part of the script. Its body starts at lines[body].
func inlineScript(lines []string, body int, stripTabs bool) {
	if first := strings.TrimSpace(lines[body]); strings.HasPrefix(first, "#!") && !strings.Contains(first, "sh") {
		lines[0] = "python " + lines[0]
		return
	}
	lines[0], lines[len(lines)-1] = "", ""
	for i := 0; stripTabs && i < len(lines); i++ {
		lines[i] = strings.TrimLeft(lines[i], "\t")
	}
}
