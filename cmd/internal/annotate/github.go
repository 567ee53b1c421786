package annotate

import (
	"fmt"
	"io"
	"strings"

	"github.com/quorate/quorate/analyze/audit"
	"github.com/quorate/quorate/cmd/internal/text"
)

// writeGitHub writes workflow commands, one to a line. Text from an input has no line end left
// in it, so it cannot start another.
func writeGitHub(w io.Writer, r *Run) error {
	data := strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	property := strings.NewReplacer("%", "%25", ":", "%3A", ",", "%2C")
	var out strings.Builder
	for _, f := range r.Findings {
		level := map[audit.Severity]string{audit.Error: "error", audit.Warning: "warning", audit.Note: "notice"}[f.Severity]
		where := ""
		if file, line := r.place(f); file != "" {
			where = fmt.Sprintf("file=%s,line=%d,", property.Replace(text.Safe(file)), line)
		}
		f.Message, f.Fix = text.Safe(f.Message), text.Safe(f.Fix)
		fmt.Fprintf(&out, "::%s %stitle=quorate %s::%s\n", level, where, f.Rule, data.Replace(message(f)))
	}
	for _, doubt := range r.Doubts {
		fmt.Fprintf(&out, "::error title=quorate::%s\n", data.Replace(text.Safe(doubt)))
	}
	if r.Summary != "" {
		out.WriteString(r.Summary + "\n")
	}
	_, err := io.WriteString(w, out.String())
	return err
}
