package container

import (
	"path"
	"slices"
	"strings"
	"sync"
)

// A heredoc is text that a script hands to a command.
type heredoc struct {
	piece
	line    int    // of the command, in the script
	target  string // the file that it is written to, or ""
	appends bool
	branch  int // how many lines of control flow come before it
}

// heredocs finds the configs that a script writes. It goes by lines, because scripts also
// come as Terraform templates and Dockerfiles, which a parser of the shell refuses.
func (f *finder) heredocs(p piece, l label, depth int) {
	if !strings.Contains(p.text, "<<") {
		return
	}
	var files [][]heredoc // a file that is written, and what is appended to it
	lines, branch, latest := p.lines(), 0, map[string]int{}
	for i := 0; i < len(lines); i++ {
		command := strings.TrimSpace(lines[i])
		if first, _, _ := strings.Cut(command, " "); slices.Contains([]string{"if", "elif", "else", "fi", "for", "while", "until", "done", "case", "esac", ";;", "}"}, first) {
			branch++
		}
		end, quoted := delimiter(command)
		if end == "" {
			continue
		}
		n := slices.IndexFunc(lines[i+1:], func(line string) bool { return strings.TrimSpace(line) == end })
		if n < 0 {
			if depth > 0 || strings.HasPrefix(p.text, "#!") {
				f.refuse(l, p.Line(i+1), "the heredoc that starts here has no closing line; is the input truncated?")
			}
			break
		}
		h := heredoc{piece: p.slice(lines, i+2, i+1+n, ""), line: i + 1, branch: branch}
		if before, _, _ := strings.Cut(command, "<<"); strings.Contains(before, "||") || strings.Contains(before, "] &&") || strings.HasPrefix(before, "test ") {
			h.branch = -h.line
		}
		if h.target, h.appends = redirection(command); !quoted {
			h.piece = h.expanded(shell)
		}
		if k, ok := latest[h.target]; ok && h.appends {
			files[k] = append(files[k], h)
		} else {
			if h.appends {
				h.piece = h.fragment()
			}
			latest[h.target], files = len(files), append(files, []heredoc{h})
		}
		i += n + 1
	}
	for _, file := range files {
		if f.written(p, file, l, depth); f.err != nil {
			return
		}
	}
}

// written reads one file of a script.
func (f *finder) written(script piece, file []heredoc, l label, depth int) {
	if file[0].target != "" {
		l = l.with(path.Base(file[0].target))
	}
	if len(file) == 1 {
		f.search(file[0].piece, l, depth+1)
		return
	}
	whole := piece{Frame: Frame{dollar: "$", Fixed: "the script writes it in several pieces"}}
	var text strings.Builder
	for _, h := range file {
		if h.branch != file[0].branch && MentionsQuorum(h.text) {
			f.refuse(l, script.Line(h.line), "a branch or a loop of the script may decide whether this is part of the config; run the script, and give the file that it writes")
			return
		}
		text.WriteString(h.text)
		for n := range strings.Count(h.text, "\n") {
			whole.table = append(whole.table, h.Line(n+1))
		}
	}
	whole.text = text.String()
	f.search(whole, l, depth+1)
}

// delimiter returns the word that ends a command's heredoc, and whether it is quoted,
// which keeps the shell from filling in variables.
func delimiter(command string) (word string, quoted bool) {
	before, rest, ok := strings.Cut(command, "<<")
	if !ok || strings.HasPrefix(command, "#") || strings.HasPrefix(rest, "<") || strings.Contains(before, "((") {
		return "", false
	}
	rest = strings.TrimLeft(strings.TrimPrefix(rest, "-"), " \t")
	word = rest[:strings.IndexAny(rest+" ", " \t<>|&;)")]
	bare := strings.Trim(word, `"'\`)
	if bare == "" || !isNameByte(bare[0]) {
		return "", false
	}
	// Terraform has heredocs too, and fills in only ${...} there.
	return bare, bare != word || strings.HasSuffix(before, "= ")
}

var spacer = sync.OnceValue(func() *strings.Replacer {
	return strings.NewReplacer(">>", " >> ", "2>", " 2 ", ">", " > ", "<<", " << ", `"`, "", "'", "", ";", " ", "${", "$", "}", "")
})

// redirection returns the file that a command writes to.
func redirection(command string) (target string, appends bool) {
	if !strings.Contains(command, ">") && !strings.Contains(command, "tee") {
		return "", false
	}
	words := strings.Fields(spacer().Replace(command))
	for i, word := range words[:max(len(words)-1, 0)] {
		next := words[i+1]
		switch {
		case word == "tee" && strings.HasPrefix(next, "-") && i+2 < len(words):
			return words[i+2], next == "-a" || next == "--append"
		case word == "tee":
			return next, false
		case (word == ">" || word == ">>") && next != "/dev/null" && next[0] != '&':
			target, appends = next, word == ">>"
		}
	}
	return target, appends
}
