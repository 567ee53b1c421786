package format

import (
	"fmt"
	"strings"

	"github.com/quorate/quorate/quorum/format/internal/jsonscan"
)

// refuseErrorAnswer quotes an error that was saved in place of an answer.
func (s *source) refuseErrorAnswer() (*Document, *Error) {
	if _, _, ok := cutErrorAnswer(s.text); ok {
		return nil, s.errorf("%s", errorAnswer(s.text))
	}
	return nil, nil
}

// cutErrorAnswer reads an object whose one field is "error" or "exception".
func cutErrorAnswer(text string) (key, message string, ok bool) {
	in := jsonscan.New(text, 0)
	if in.Peek() != '{' {
		return "", "", false
	}
	for key := range in.Object() {
		if key != "error" && key != "exception" || in.Peek() != '"' {
			break
		}
		rest := in.Rest()
		if message = in.Text(); in.Peek() == ',' {
			break
		} else if in.Peek() != '}' { // stellar-core does not escape the message
			message = strings.TrimSuffix(strings.TrimRight(rest[1:], "} \n"), `"`)
		}
		return key, message, true
	}
	return "", "", false
}

func errorAnswer(text string) string {
	key, message, _ := cutErrorAnswer(text)
	message = logText(message)
	switch {
	case strings.Contains(message, "is booting"):
		return fmt.Sprintf("stellar-core was still starting, and answered %.200q; ask it again", message)
	case key == "exception":
		return fmt.Sprintf("stellar-core answered with the error %.200q; check the request's parameters", message)
	}
	return fmt.Sprintf("the server answered with the error %.200q in place of a quorum configuration", message)
}

// whyNoSet says why an answer of stellar-core's lists no quorum set.
func (r *jsonReader) whyNoSet() (why string) {
	switch {
	case r.scp != nil:
		why = "this answer of /scp holds no statement with a quorum set; ask stellar-core for /quorum"
	case r.said != nil && r.said.Phase == "expired":
		why = `this answer of /quorum has the phase "expired" and holds no quorum set: stellar-core does not have that node's set for the ledger; ask that node itself, or ask for /quorum?transitive=true`
	default:
		why = "this output holds no quorum set; ask stellar-core for /quorum without compact=true"
	}
	if r.checked && !r.checker.Intersects {
		why += "; note that the node's checker reports a split network"
	}
	return why
}
