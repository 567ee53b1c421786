package container

import (
	"slices"
	"strings"

	sh "mvdan.cc/sh/v3/syntax"
)

// What programs do to files. Any other is taken to change only a file or a directory that its arguments name.
const (
	// These run the rest of their arguments.
	wrappers = "sudo doas gosu su-exec env command builtin exec nohup nice setsid timeout busybox"
	// These change no file's text, and print nothing.
	quietPrograms = ": true false test [ mkdir chmod chown chgrp touch sleep sync wait shift unset umask ulimit read"
	// These change no file's text.
	readers = "echo printf cat grep egrep head tail wc ls stat diff cmp cut tr dirname basename realpath readlink " +
		"md5sum sha256sum envsubst logger stellar-core quorate"
	// These take a heredoc as it is.
	consumers = "kubectl oc stellar-core quorate"
	// These run code that we do not see, or write files that they do not name.
	runners = "sh bash dash ash ksh zsh su runuser python python2 python3 perl ruby node php make xargs find " +
		"tar unzip gunzip unxz bunzip2 patch git ed ex confd ansible-playbook"
	// These do so within the script's own shell, so they may also change what later commands mean.
	evaluators = ". source eval alias"
)

func oneOf[S ~string](word S, list string) bool {
	return word != "" && !strings.Contains(string(word), " ") && strings.Contains(" "+list+" ", " "+string(word)+" ")
}

// An argument is a word of a command.
type argument struct {
	pattern
	line int
}

func (a argument) isOption() bool { return len(a.pattern) > 1 && a.pattern[0] == '-' }

// arguments returns a command's program and its arguments, without sudo and its like.
func (s *script) arguments(call *sh.CallExpr) (args []argument) {
	for _, w := range call.Args {
		args = append(args, argument{s.word(w), s.lineOf(w.Pos())})
	}
	for len(args) > 1 && oneOf(args[0].base(), wrappers) && !s.functions[string(args[0].pattern)] {
		if args[0].pattern == "command" && oneOf(args[1].pattern, "-v -V") {
			return []argument{{"echo", args[0].line}} // it only prints where a program is
		}
		n := 1
		for n < len(args) && (args[n].isOption() || strings.Contains(string(args[n].pattern), "=")) {
			if oneOf(args[n].pattern, "-u -g --user --group") || args[0].pattern == "nice" && args[n].pattern == "-n" {
				n++
			}
			n++
		}
		if oneOf(args[0].base(), "gosu su-exec timeout") {
			n++
		}
		if n >= len(args) {
			return []argument{{"sh", args[0].line}} // as in sudo -s
		}
		args = args[n:]
	}
	return args
}

func (s *script) isBareCat(args []argument) bool {
	return len(args) > 0 && args[0].base() == "cat" && !s.functions["cat"] && (len(args) == 1 || len(args) == 2 && args[1].pattern == "-")
}

func operands(args []argument) []argument {
	return slices.DeleteFunc(slices.Clone(args), argument.isOption)
}

// hasOption looks for a long option, or for one of some letters in a short one.
func hasOption(args []argument, letters, long string) bool {
	return slices.ContainsFunc(args, func(a argument) bool {
		if name, isLong := strings.CutPrefix(string(a.pattern), "--"); isLong {
			name, _, _ = strings.Cut(name, "=")
			return name != "" && strings.HasPrefix(long, name)
		}
		return a.isOption() && strings.ContainsAny(string(a.pattern), letters)
	})
}

// call records what a simple command may write.
func (s *script) call(call *sh.CallExpr, c *command) {
	if len(call.Args) == 0 {
		for _, a := range call.Assigns {
			s.assign(a, c.context)
		}
		return
	}
	all := s.arguments(call)
	program, args := all[0].base(), all[1:]
	replacesShell := call.Args[0].Lit() == "exec" && len(call.Args) > 1
	defer s.apply(effect{stops: replacesShell}, c.context)
	for _, a := range operands(args) {
		c.reads = append(c.reads, a.pattern)
	}
	switch {
	case s.functions[string(all[0].pattern)]:
		s.apply(s.ofFunctions, c.context)
		for _, a := range args {
			s.record(write{context: c.context, line: a.line, path: a.pattern, kind: mentions})
		}
		return
	case s.control(program, args, c):
		return
	case s.isBareCat(all) && c.input != nil:
		s.cat(c)
		return
	case c.input != nil && c.output == nil && !c.captured && takesHeredoc(program, args):
		c.input.kind = verbatim
	}
	if c.output == nil && !c.captured && !oneOf(program, quietPrograms) {
		s.record(write{context: c.context, line: c.line, path: stdout})
	}
	// An entry point ends by running whatever its caller asks for.
	if replacesShell && !c.inFunction && len(all) == 1 && program == anything {
		return
	}
	if !oneOf(program, quietPrograms) && !oneOf(program, readers) && !s.edit(program, args, c) {
		s.run(all, c)
	}
}

func takesHeredoc(program pattern, args []argument) bool {
	return oneOf(program, consumers) || oneOf(program, "sh bash") && len(operands(args)) == 0
}

// control handles the commands that act on the shell, and reports whether this is one.
func (s *script) control(program pattern, args []argument, c *command) bool {
	switch {
	case oneOf(program, "cd pushd popd"):
		s.apply(effect{moves: true}, c.context)
	case program == "exit", program == "return" && !c.inFunction:
		fails := c.conditional && len(args) == 1 && args[0].isKnown() && args[0].pattern != "0"
		s.apply(effect{fails: fails, stops: !fails}, c.context)
	case program == "kill" && len(args) > 0 && args[len(args)-1].pattern == anything:
		s.apply(effect{fails: true}, c.context)
	case oneOf(program, "false test ["):
		// Under set -e, a test that stands alone is a check.
		s.apply(effect{fails: !c.tested && !c.conditional}, c.context)
	case program == "set":
		blocksWrites := slices.ContainsFunc(args, func(a argument) bool { return oneOf(a.pattern, "noclobber noexec") })
		s.apply(effect{stops: blocksWrites || hasOption(args, "Cn", "")}, c.context)
	case program == "trap" && len(args) > 0:
		s.trap(operands(args), c)
	case oneOf(program, evaluators):
		s.record(write{context: context{deferred: true}, line: c.line, path: anything})
	default:
		return oneOf(program, "exec return break continue")
	}
	return true
}

// trap follows the code that is to run at a signal or at the end.
func (s *script) trap(args []argument, c *command) {
	if len(args) == 0 {
		return
	}
	file, err := sh.NewParser().Parse(strings.NewReader(string(args[0].pattern)), "")
	if err != nil || strings.Contains(string(args[0].pattern), "<<") {
		s.record(write{context: context{deferred: true}, line: c.line, path: anything})
		return
	}
	handler := *s
	handler.dir, handler.writes = anything, nil
	for _, stmt := range file.Stmts {
		handler.statement(stmt, context{conditional: true, deferred: true, inFunction: true}, nil)
	}
	s.symbols = handler.symbols
	for _, w := range handler.writes {
		w.line = c.line
		s.record(w)
	}
}

// cat sends a heredoc to the command's output.
func (s *script) cat(c *command) {
	switch w := c.input; {
	case c.output != nil && c.output.path != "":
		w.path, w.appends, w.kind, c.output = c.output.path, c.output.appends, verbatim, nil
	case c.output == nil && !c.captured && !s.redirected:
		w.path, w.appends, w.kind = stdout, true, verbatim
	}
}

// edit handles the programs whose arguments say what they write, and reports whether this is one.
func (s *script) edit(program pattern, args []argument, c *command) bool {
	files := operands(args)
	change := func(a argument, path pattern) { s.record(write{context: c.context, line: a.line, path: s.file(path)}) }
	switch {
	case program == "tee":
		for _, a := range files {
			w := write{context: c.context, line: a.line}
			if c.input != nil {
				w = *c.input
				w.kind, w.conditional = verbatim, w.conditional || c.conditional
			}
			w.path, w.appends = s.file(a.pattern), hasOption(args, "a", "append")
			s.record(w)
		}
		if len(files) > 0 && (c.output == nil || c.output.path == "/dev/null") {
			c.input = nil
		}
	case program == "sed" && hasOption(args, "i", "in-place"):
		if len(files) > 1 && !hasOption(args, "ef", "expression") {
			files = files[1:]
		}
		for _, a := range files {
			change(a, a.pattern)
		}
	case oneOf(program, "rm unlink truncate sponge shred"):
		for _, a := range files {
			change(a, a.pattern)
			if hasOption(args, "rR", "recursive") {
				change(a, a.pattern+"/"+anything)
			}
		}
	case oneOf(program, "cp mv install ln rsync") && len(files) > 1 && !hasOption(args, "t", "target-directory"):
		s.transfer(program, args, c)
	case oneOf(program, "cp mv ln rsync"):
		change(argument{line: c.line}, anything)
	default:
		return false
	}
	return true
}

// transfer records a copy, a move or a link. Its last operand may be a file or a directory.
func (s *script) transfer(program pattern, args []argument, c *command) {
	files := operands(args)
	to := files[len(files)-1]
	links := program == "ln" || program == "cp" && hasOption(args, "ls", "link")
	trees := oneOf(program, "mv ln rsync") || program == "cp" && hasOption(args, "rRa", "recursive")
	for _, from := range files[:len(files)-1] {
		w := write{context: c.context, line: to.line, from: []pattern{s.file(from.pattern)}, kind: verbatim}
		paths := []pattern{to.pattern, to.pattern + "/" + from.base()}
		if links || program == "mv" {
			// A link lets a later write reach the file by another name.
			w.kind, w.deferred, paths = changes, w.deferred || links, append(paths, from.pattern)
		}
		if trees && strings.LastIndexByte(string(from.base()), '.') <= 0 {
			paths = append(paths, to.pattern+"/"+anything)
			if program == "mv" {
				paths = append(paths, from.pattern+"/"+anything)
			}
		}
		for _, path := range paths {
			w.path = s.file(path)
			s.record(w)
		}
	}
}

// run records a program that does not say what it writes.
func (s *script) run(all []argument, c *command) {
	program, file := all[0], s.file(all[0].pattern)
	isScript := hasExtension(string(file), ".sh", ".bash", ".py", ".pl", ".rb") || strings.HasPrefix(string(program.pattern), "./")
	if isScript || s.made[file.base()] || oneOf(program.base(), runners) || !program.base().isKnown() {
		s.record(write{context: c.context, line: c.line, path: anything})
		return
	}
	for i, a := range all[1:] {
		option, value := string(all[i].pattern), string(a.pattern)
		if name, rest, ok := strings.Cut(value, "="); ok && (a.isOption() || name == "of") {
			option, value = name, rest
		}
		if name, _, ok := strings.Cut(value, "="); ok {
			s.noteVariable(name, a.line)
		}
		switch {
		case oneOf(option, "-o -O --output --output-document of") && !strings.Contains(value, "://"): // curl -O takes no file
			s.record(write{context: c.context, line: a.line, path: s.file(pattern(value))})
		case oneOf(option, "-v --volume --mount --from-file"), strings.HasPrefix(option, "-") && strings.Contains(option, "conf"):
			// This is how a config is handed to what runs it.
		default:
			for word := range strings.FieldsFuncSeq(value, func(r rune) bool { return strings.ContainsRune(" \t\n\"'=:,;<>()", r) }) {
				s.record(write{context: c.context, line: a.line, path: pattern(word), kind: mentions})
			}
		}
	}
}
