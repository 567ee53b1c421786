package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/spelling"
)

// A choice is a flag that takes one of a few words, in any letter case.
type choice struct {
	value *string
	words []string
}

// ChoiceVar adds such a flag, and lists its words in the help and for the shell.
func ChoiceVar(cmd *cobra.Command, value *string, name, byDefault, usage string, words ...string) {
	*value = byDefault
	cmd.Flags().Var(choice{value, words}, name, usage+": "+Either(words))
	Complete(cmd, name, words...)
}

func (c choice) String() string { return *c.value }

func (choice) Type() string { return "string" }

func (c choice) Set(word string) (err error) {
	*c.value, err = Choose(word, c.words)
	return err
}

// Choose returns the word that was typed, in any letter case, or says which there are.
func Choose(word string, words []string) (string, error) {
	if word = strings.ToLower(strings.TrimSpace(word)); slices.Contains(words, word) {
		return word, nil
	}
	return "", errors.New("choose " + Either(words) + Suggest(word, words))
}

// CompleteLeadingWord offers words for the first argument, and files after it.
func CompleteLeadingWord(words []string) cobra.CompletionFunc {
	return func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveDefault
		}
		return words, cobra.ShellCompDirectiveNoFileComp
	}
}

// Complete offers a flag's values to the shell.
func Complete(cmd *cobra.Command, flag string, values ...string) {
	// It fails only for a flag that does not exist or is registered twice.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
}

// Either writes "a, b or c".
func Either(words []string) string {
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

// WordsOf returns named values as plain strings.
func WordsOf[T ~string](values []T) []string {
	words := make([]string, len(values))
	for i, value := range values {
		words[i] = string(value)
	}
	return words
}

// Suggest returns a clause that names the word that was probably meant, or "".
func Suggest(typed string, words []string) string {
	best := spelling.Closest(typed, words)
	letters := func(s string) []string { return slices.Sorted(strings.SplitSeq(s, "")) }
	bare := strings.ToLower(strings.TrimLeft(typed, "-"))
	for _, word := range words {
		other := strings.TrimLeft(word, "-")
		if best == "" && len(bare) >= 3 && (slices.Equal(letters(bare), letters(other)) || strings.Contains(other, strings.TrimSuffix(bare, "s"))) {
			best = word
		}
	}
	if best == "" {
		return ""
	}
	return "; did you mean " + best + "?"
}

// flagError says what to type instead.
func flagError(cmd *cobra.Command, err error) error {
	if err := knownCommand(cmd, cmd.Flags().Args()); err != nil && cmd.HasSubCommands() {
		return err // the flags of a mistyped command are not the mistake
	}
	if bad, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		cause := bad.Unwrap().Error()
		switch kind := bad.GetFlag().Value.Type(); {
		case kind == "duration":
			cause = "give a time with its unit, such as 30s or 500ms"
		case kind == "float64":
			cause = "give a number, such as 0.2"
		case strings.Contains(kind, "int"):
			cause = "give a whole number within range"
		}
		return fmt.Errorf("--%s %q: %s", bad.GetFlag().Name, bad.GetValue(), cause)
	}
	hint := ""
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		var names []string
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if !f.Hidden {
				names = append(names, "--"+f.Name)
			}
		})
		hint = Suggest("--"+cmp.Or(unknown.GetSpecifiedShortnames(), unknown.GetSpecifiedName()), names)
	}
	return fmt.Errorf("%w%s\nRun '%s --help' for its flags", err, hint, cmd.CommandPath())
}

// knownCommand refuses an argument in the place of a subcommand.
func knownCommand(cmd *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, sub := range cmd.Commands() {
		names = append(names, sub.Name())
	}
	hint := Suggest(args[0], names)
	if _, err := os.Stat(args[0]); err == nil && hint == "" && !cmd.HasParent() {
		hint = "; did you mean 'quorate audit " + args[0] + "'?"
	}
	return fmt.Errorf("unknown command %q%s\nRun '%s --help' for the list", args[0], hint, cmd.CommandPath())
}

// HideInert takes shared flags that mean nothing to a command out of its help.
// A script may still pass them, and gets a warning.
func HideInert(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		cmd.Flags().Lookup(name).Hidden = true
	}
}

// checkFlagValues applies the rules that hold for every command's flags.
func checkFlagValues(cmd *cobra.Command) (err error) {
	cmd.Flags().Visit(func(f *pflag.Flag) {
		switch value := f.Value.String(); {
		case f.Value.Type() == "string" && strings.TrimSpace(value) == "":
			// An unset shell variable must not quietly change the question.
			err = fmt.Errorf("--%s: the value is empty", f.Name)
		case f.Value.Type() == "duration" && strings.HasPrefix(value, "-"):
			err = fmt.Errorf("--%s cannot be negative", f.Name)
		case f.Hidden:
			Warn(cmd, "--"+f.Name+" has no effect on "+cmd.Name())
			err = errors.Join(err, f.Value.Set(f.DefValue))
			f.Changed = false
		}
	})
	return err
}

// refuseSeeds keeps a secret seed out of every message, result and file name.
func refuseSeeds(args []string) error {
	for i, arg := range args {
		for word := range strings.FieldsFuncSeq(strings.ToUpper(arg), func(r rune) bool { return (r < 'A' || r > 'Z') && (r < '0' || r > '9') }) {
			if _, ok := keytext.PublicKey(word); ok {
				return fmt.Errorf("argument %d is a secret seed; use the public key, which starts with G, and clear the seed from your shell's history", i+1)
			}
		}
	}
	return nil
}

// withoutCredentials shortens the URLs among the arguments wherever a message
// quotes one. That also catches a password with a space in it, which cannot be
// told from the words around it.
func withoutCredentials(message string, args []string) string {
	for _, arg := range args {
		if _, rest, ok := strings.Cut(arg, "://"); ok {
			short := keytext.URL("://" + rest)
			message = strings.NewReplacer("://"+rest, short, strings.Trim(strconv.Quote("://"+rest), `"`), short).Replace(message)
		}
	}
	return message
}
