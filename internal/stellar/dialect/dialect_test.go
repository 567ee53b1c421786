package dialect

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func lines(problems []Problem) (lines []int) {
	for _, p := range problems {
		lines = append(lines, p.Line)
	}
	return lines
}

var syntaxCases = map[string][]int{
	"a.b = 0x1F\nc = [1.5, 2, 1e3,]\nd = {e = [\n1], f = 2,}\n[g.h+i]\n[g]\n": nil,
	"a = [[1], ['x']]\nb = 'c:\\etc'\nc = \"\\\\e\"\nd = \"\"\"x\\\n y\"\"\"": nil,
	"a = 2020-01-02 03:04:05Z\nb = [1e+2] # \"\\e":                            {2},
	"[a]\nb = [1]\n[a]\n[[c]]\n[c.d]\n[[c]]\n[c.d]":                           nil,

	"a = {\nb = 1,\nc = 2\n}\nd = {e = 1 # f\n}": {1, 5},
	"a = \"\\e\"\nb = \"\"\"\n\\x41\"\"\"":       {1, 3},
	"a = [\n'x',\n1,\n2]\nb = [1, 1.5]":          {3, 5},
	"a = [{b = 1}, [2]]":                         {1},
	"[a]\n[\"a\"]\nb = {}\n[a.b]":                {2, 4},
	"[[a.b]]\n[a]\nb.c = 1":                      {3},
	"a = '''x''''":                               {1},
	"a = 1e03\nb = 0e0\nc = 1e999\nd = 1e-999":   {1, 2, 3, 4},
	"a = 03:04\nb = 2020-01-02t03:04:05z":        {1, 2},
	"a = True\n[b=c]\n['']":                      {1, 2, 3},
	"a = 1\nb c = 2":                             {2},

	"a = [1, ${B}, __C__, $D]\n{{ template \"x\" . }}\n$MORE\nb = \"{{ f \"\\d\" }}\"": nil,
	"{% if x %}\n[a]\n{% else %}\n[a]\n{% endif %}\n[b]\n$FIELDS\n[b]":                 nil,
	"a = [\n{{ if .x }}\n1\n{{ else }}\n'y'\n{{ end }}\n]":                             nil,
	"{# it's\na = \"\\e\"\n#}\nb = \"\\e\"\nc = ${C}":                                  {4},
}

func TestSyntax(t *testing.T) {
	for text, want := range syntaxCases {
		if got := Syntax(text); !slices.Equal(lines(got), want) {
			t.Errorf("%q: got %v, want lines %v", text, got, want)
		}
	}
}

func TestBytes(t *testing.T) {
	for _, c := range []struct {
		raw, text string
		want      []int
	}{
		{"a=1\r\nb=2\r\n", "a=1\nb=2\n", nil},
		{"a=1\rb=2\r", "a=1\nb=2\n", []int{1}},
		{"# a\r\r\nb=2\r\r\n", "# a\nb=2\n", []int{2}},
		{"# a\rb=2\nc=3\n", "# a b=2\nc=3\n", nil},
		{"# a\rb=2\rc=3", "# a\nb=2\nc=3", []int{1}},
		{"a='''\r'''\n", "a='''\n'''\n", nil},
		{"a=1\n\x1a", "a=1\n", []int{2}},
		{"a='#'\x00\x00", "a='#'", []int{1}},
		{"a=1 # b\x00", "a=1 # b", nil},
	} {
		if got := Bytes(c.raw, c.text); !slices.Equal(lines(got), c.want) {
			t.Errorf("%q: got %v, want lines %v", c.raw, got, c.want)
		}
	}
}

// A second pass for each unit would take minutes at this size.
func TestTimeIsLinear(t *testing.T) {
	for _, unit := range []string{"${", "{{}}", "{#", "[", "a.", "a={", "a=[1,'x',\n", "\"", "'''\n", "#\r", "\r", "[a]\n", "\"\\e\",", "a=\"\n"} {
		text, start := "a=["+strings.Repeat(unit, 1<<20/len(unit)), time.Now()
		if n := len(Syntax(text)) + len(Bytes(text+"\x00", text)); n > maxProblems+3 || time.Since(start) > 10*time.Second {
			t.Errorf("%q gives %d problems in %v", unit, n, time.Since(start))
		}
	}
}

func FuzzDialect(f *testing.F) {
	for text := range syntaxCases {
		f.Add(text)
	}
	f.Add("# a\rb=1\r\r\n\x1a")
	f.Fuzz(func(t *testing.T, text string) {
		for _, p := range append(Syntax(text), Bytes(text, text)...) {
			if p.Line < 1 || p.Line > strings.Count(text, "\n")+1 || p.Cause.String() == "" || p.Fix == "" {
				t.Fatalf("%+v", p)
			}
		}
	})
}
