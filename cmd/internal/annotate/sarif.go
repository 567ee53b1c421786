package annotate

import (
	"io"
	"net/url"
	"path/filepath"
	"slices"
	"strings"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/render"
	"github.com/quorate/quorate/cmd/internal/text"
)

type object = render.Object

// writeSARIF writes a log in version 2.1.0 of that format. A run that is not complete is marked as
// one that did not succeed.
func writeSARIF(w io.Writer, r *Run) error {
	rules, results, doubts := []object{}, []object{}, []object{}
	var used []string
	all := audit.Rules()
	for _, f := range r.Findings {
		f.Message, f.Fix = text.Safe(f.Message), text.Safe(f.Fix)
		if !slices.Contains(used, f.Rule) {
			rule := object{render.Field("id", f.Rule)}
			if i := slices.IndexFunc(all, func(r audit.Rule) bool { return r.Name == f.Rule }); i >= 0 {
				rule = append(rule, render.Field("shortDescription", object{render.Field("text", all[i].Doc)}),
					render.Field("defaultConfiguration", object{render.Field("level", all[i].Severity.String())}))
			}
			used, rules = append(used, f.Rule), append(rules, rule)
		}
		result := object{
			render.Field("ruleId", f.Rule), render.Field("ruleIndex", slices.Index(used, f.Rule)),
			render.Field("level", f.Severity.String()), render.Field("message", plain(message(f))),
		}
		file, line := r.location(f)
		result = append(result, render.Field("locations", []object{{render.Field("physicalLocation", object{
			render.Field("artifactLocation", object{render.Field("uri", uri(file))}),
			render.Field("region", object{render.Field("startLine", line)}),
		})}}))
		results = append(results, result)
	}
	for _, doubt := range r.Doubts {
		doubts = append(doubts, object{render.Field("level", "error"), render.Field("message", plain(text.Safe(doubt)))})
	}
	driver := object{render.Field("name", "quorate"), render.Field("version", r.Version), render.Field("rules", rules)}
	invocation := object{render.Field("executionSuccessful", len(doubts) == 0), render.Field("toolExecutionNotifications", doubts)}
	return render.JSON(w, object{
		render.Field("$schema", "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"),
		render.Field("version", "2.1.0"),
		render.Field("runs", []object{{
			render.Field("tool", object{render.Field("driver", driver)}), render.Field("invocations", []object{invocation}), render.Field("results", results),
		}}),
	})
}

// plain keeps a name from being taken for a link, which is [text](target), or a placeholder such as {0}.
func plain(s string) object {
	return object{render.Field("text", strings.NewReplacer("](", "] (", "{", "{{", "}", "}}").Replace(s))}
}

func uri(file string) string {
	u := url.URL{Path: filepath.ToSlash(file)}
	if filepath.IsAbs(file) {
		u.Scheme, u.Path = "file", "/"+strings.TrimPrefix(u.Path, "/")
	}
	return u.String()
}
