package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/quorate/quorate/internal/rule"
)

// eachNode visits the syntax of all code outside tests. A file is named from the module's root.
func eachNode(t *testing.T, visit func(file string, n ast.Node)) {
	t.Helper()
	files := 0
	err := filepath.WalkDir("../..", func(name string, _ fs.DirEntry, err error) error {
		file := strings.TrimPrefix(filepath.ToSlash(name), "../../")
		skip := !strings.HasSuffix(file, ".go") || strings.HasSuffix(file, "_test.go") || strings.HasPrefix(file, ".")
		if err != nil || skip {
			return err
		}
		tree, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
		if err != nil {
			return err
		}
		files++
		for n := range ast.Preorder(tree) {
			visit(file, n)
		}
		return nil
	})
	if err != nil || files == 0 {
		t.Fatalf("%d files read, %v", files, err)
	}
}

func stringOf(n ast.Node) (text string) {
	if literal, ok := n.(*ast.BasicLit); ok && literal.Kind == token.STRING {
		text, _ = strconv.Unquote(literal.Value)
	}
	return text
}

// memberOf returns Name for pkg.Name, and otherwise "".
func memberOf(pkg string, n ast.Node) string {
	if selector, ok := n.(*ast.SelectorExpr); ok {
		if owner, ok := selector.X.(*ast.Ident); ok && owner.Name == pkg {
			return selector.Sel.Name
		}
	}
	return ""
}

// homonyms are words that mean something else than the rule, and where they do.
var homonyms = map[string][]string{
	"split": { // a verdict, a diagnosis, a kind of witness, an example
		"analyze/check.go", "analyze/diagnose/diagnose.go", "cmd/internal/command/graph/", "cmd/internal/command/replay/",
		"cmd/internal/render/replay_json.go", "fixtures/", "analyze/internal/certificate/",
	},
	"no-quorum":     {"analyze/check.go", "analyze/internal/certificate/"},            // a verdict
	"min-blocking":  {"cmd/internal/cli/", "cmd/internal/command/"},                   // a flag
	"min-splitting": {"cmd/internal/cli/", "cmd/internal/command/"},                   // a flag
	"drift":         {"cmd/internal/command/generate/"},                               // a flag
	"encoding":      {"cmd/internal/command/convert/", "internal/stellar/container/"}, // a flag, a key of cloud-init
	"stranded":      {"cmd/internal/command/audit/"},                                  // a JSON key
	"passphrase":    {"quorum/format/stellarbeat.go"},                                 // a JSON key
	"other-network": {"internal/stellar/probe/probe.go"},                              // the state of an archive
}

func TestRulesAreNamedOnlyInTheirTable(t *testing.T) {
	eachNode(t, func(file string, n ast.Node) {
		text := stringOf(n)
		isName := text == rule.Unreadable.Name || slices.ContainsFunc(rule.All(), func(r *rule.Rule) bool { return r.Name == text })
		isPrefix := text == "reported-" || text == "self-" || text == "rollout-"
		allowed := slices.ContainsFunc(homonyms[text], func(place string) bool { return strings.HasPrefix(file, place) })
		if (isName || isPrefix) && !allowed && path.Dir(file) != "internal/rule" {
			t.Errorf("%s has %q as a string; use package rule", file, text)
		}
	})
}

func TestFormatsAreComparedOnlyInTheirPackage(t *testing.T) {
	var constants []string
	eachNode(t, func(file string, n ast.Node) {
		if spec, ok := n.(*ast.ValueSpec); ok && path.Dir(file) == "quorum/format" {
			if kind, ok := spec.Type.(*ast.Ident); ok && kind.Name == "Format" {
				constants = append(constants, spec.Names[0].Name)
			}
		}
	})
	if !slices.Contains(constants, "CoreConfig") {
		t.Fatalf("the formats are %v", constants)
	}
	eachNode(t, func(file string, n ast.Node) {
		var operands []ast.Expr
		switch n := n.(type) {
		case *ast.BinaryExpr:
			operands = []ast.Expr{n.X, n.Y}
		case *ast.CaseClause:
			operands = n.List
		case *ast.KeyValueExpr:
			operands = []ast.Expr{n.Key}
		case *ast.CompositeLit:
			operands = n.Elts
		}
		for _, operand := range operands {
			if name := memberOf("format", operand); slices.Contains(constants, name) {
				t.Errorf("%s compares format.%s; ask the document for its Kind", file, name)
			}
		}
	})
}

func TestCommandsDoNotSeeTheParsedConfig(t *testing.T) {
	eachNode(t, func(file string, n ast.Node) {
		if spec, ok := n.(*ast.ImportSpec); ok && strings.HasPrefix(file, "cmd/") {
			if name := path.Base(stringOf(spec.Path)); name == "corecfg" || name == "container" {
				t.Errorf("%s imports %s", file, name)
			}
		}
	})
}

func TestCommandsAreHandedTheirProcess(t *testing.T) {
	eachNode(t, func(file string, n ast.Node) {
		if !strings.HasPrefix(file, "cmd/internal/") || slices.Contains([]string{"dist", "promise"}, path.Base(path.Dir(file))) {
			return
		}
		if name := memberOf("os", n); name == "Args" || strings.HasPrefix(name, "Std") {
			t.Errorf("%s uses os.%s; use cli.ProcessOf", file, name)
		}
		// The progress line times the work, and decides nothing.
		if memberOf("time", n) == "Now" && file != "cmd/internal/cli/process.go" && file != "cmd/internal/cli/progress.go" {
			t.Errorf("%s uses time.Now; use cli.Now", file)
		}
	})
}
