package ledger

import (
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// ParsePrevious reads the value of the slot before, as people have it: the value
// or a whole header in hex or base64, or a ledger in Horizon's or RPC's JSON.
// The header is nil when only a value is given.
func ParsePrevious(text string) ([]byte, *Header, error) {
	// All that matters here is ASCII, which UTF-16 only spaces out with zeros.
	text = strings.TrimSpace(strings.ReplaceAll(text, "\x00", ""))
	inJSON := strings.HasPrefix(text, "{")
	if inJSON {
		var err error
		if text, err = headerField(text); err != nil {
			return nil, nil, err
		}
	}
	b, err := decode(text)
	if err != nil {
		return nil, nil, err
	}
	if h, ok := anyHeader(b); ok {
		return h.Value.XDR, &h, nil
	}
	if inJSON {
		return nil, nil, errors.New("the header in the JSON is not the XDR of a ledger header")
	}
	if startsLikeHeader(b) {
		return nil, nil, errors.New("it starts like a ledger header but is cut short or damaged")
	}
	return b, nil, nil
}

func anyHeader(b []byte) (Header, bool) {
	h, err := ParseEntry(b)
	if err != nil {
		h, err = ParseHeader(b)
	}
	return h, err == nil
}

func startsLikeHeader(b []byte) bool {
	c := cursor{rest: b}
	protocol := c.upTo(maxProtocol)
	c.take(32)
	v := c.value()
	return !c.bad && protocol > 0 && v.Signer != ""
}

// headerField finds the header in a ledger, or the newest in a page of ledgers.
func headerField(text string) (string, error) {
	type ledger struct {
		Sequence uint32 `json:"sequence"`
		Horizon  string `json:"header_xdr"`
		RPC      string `json:"headerXdr"`
	}
	type page struct {
		ledger
		Ledgers []ledger `json:"ledgers"`
	}
	var doc struct {
		page
		Result   page `json:"result"`
		Embedded struct {
			Records []ledger `json:"records"`
		} `json:"_embedded"`
		Error json.RawMessage `json:"error"`
		Title string          `json:"title"` // of Horizon's errors
	}
	if err := json.Unmarshal([]byte(text), &doc); err != nil {
		return "", fmt.Errorf("it is not a ledger in JSON: %w", err)
	}
	for _, record := range slices.Concat(doc.Embedded.Records, doc.Ledgers, doc.Result.Ledgers) {
		if record.Sequence >= doc.Sequence {
			doc.ledger = record
		}
	}
	if header := cmp.Or(doc.Horizon, doc.RPC, doc.Result.RPC); header != "" {
		return header, nil
	}
	failure := struct{ Message string }{doc.Title}
	if json.Unmarshal(doc.Error, &failure) != nil {
		_ = json.Unmarshal(doc.Error, &failure.Message) // it may also be a string, or absent
	}
	if failure.Message != "" {
		return "", fmt.Errorf("the server answered with the error %.200q in place of a ledger", failure.Message)
	}
	return "", errors.New("the JSON has no header_xdr or headerXdr field")
}

// decode takes hex where the text could be either. It ignores line breaks and
// the quotes that jq leaves.
func decode(text string) ([]byte, error) {
	text = strings.Join(strings.Fields(strings.Trim(text, `"`)), "")
	digits := strings.TrimPrefix(strings.ToLower(text), "0x")
	if digits == "" {
		return nil, errors.New("it is empty")
	}
	if strings.Trim(digits, "0123456789abcdef") == "" {
		if len(digits)%2 != 0 {
			return nil, fmt.Errorf("it has an odd number of hex digits (%d)", len(digits))
		}
		return hex.DecodeString(digits)
	}
	standard := strings.NewReplacer("-", "+", "_", "/").Replace(text)
	// Almost any word is base64 without padding or with the URL alphabet, so
	// those must prove themselves.
	if b, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(standard, "=")); err == nil {
		if _, ok := anyHeader(b); ok || IsValue(b) {
			return b, nil
		}
	}
	if b, err := base64.StdEncoding.DecodeString(text); err == nil && len(digits) == len(text) {
		return b, nil
	}
	return nil, errors.New("it is not hex, base64 or a ledger header")
}
