package format

import (
	"encoding/base64"
	"encoding/hex"
	"strings"

	"github.com/quorate/quorate/internal/stellar/wire"
	"github.com/quorate/quorate/quorum"
)

// The two layouts share a reader, which tells them apart.
var (
	draftXDRSpec = spec{
		format: DraftXDR, aliases: []string{"xdr-draft", "xdr"},
		isBinary: isXDR, readBinary: (*source).readXDR, readText: (*source).readArmoredXDR,
		writeSet: func(w *writer, set *quorum.Set) error { return w.xdr(wire.Draft, set) },
	}
	liveXDRSpec = spec{
		format: LiveXDR, aliases: []string{"xdr-live", "xdr"},
		isBinary: isXDR, readBinary: (*source).readXDR, readText: (*source).readArmoredXDR,
		writeSet: func(w *writer, set *quorum.Set) error { return w.xdr(wire.Live, set) },
	}
)

func isXDR(data []byte) bool { return data[0] == 0 }

func (s *source) readArmoredXDR() (*Document, *Error) {
	data, looksSo, err := s.armoredXDR()
	if !looksSo && s.Format == Auto {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return s.readXDR(data)
}

// armoredXDR decodes text as hex or base64. A threshold has high bytes of zero,
// so the text of a set starts in a way that nothing else does.
func (s *source) armoredXDR() (data []byte, looksSo bool, failure *Error) {
	text := strings.TrimPrefix(strings.Trim(s.text, "\" \t\n"), "0x")
	isHex := strings.HasPrefix(text, "00")
	line, _, _ := strings.Cut(text, "\n")
	looksSo = (isHex || strings.HasPrefix(text, "AAA")) && !strings.ContainsAny(strings.TrimRight(line, "= "), "=:[{")
	if !looksSo && s.Format == Auto {
		return nil, false, nil
	}
	text = strings.NewReplacer(" ", "", "\t", "", "\n", "", "-", "+", "_", "/").Replace(text)
	var err error
	if isHex {
		data, err = hex.DecodeString(text)
	} else {
		data, err = base64.RawStdEncoding.DecodeString(strings.TrimRight(text, "="))
	}
	if err != nil {
		return nil, looksSo, s.errorf("the input is not whole XDR in hex or base64; is it truncated?")
	}
	return data, looksSo, nil
}

// readXDR takes the layout that was asked for, or else the only one that fits.
func (s *source) readXDR(data []byte) (*Document, *Error) {
	live, liveErr := wire.Live.Decode(data)
	draft, draftErr := wire.Draft.Decode(data)
	f, set, err := LiveXDR, live, liveErr
	switch {
	case s.Format == DraftXDR, s.Format == Auto && liveErr != nil && draftErr == nil:
		f, set, err = DraftXDR, draft, draftErr
	case s.Format == Auto && liveErr == nil && draftErr == nil && live.Hash() != draft.Hash():
		return nil, s.errorf("these bytes are one quorum set as %s and another as %s; choose with --format", DraftXDR, LiveXDR)
	case s.Format == Auto && liveErr != nil && liveErr.Error() != draftErr.Error():
		return nil, s.errorf("not a quorum set as %s (%v) or as %s (%v)", LiveXDR, liveErr, DraftXDR, draftErr)
	}
	if err != nil {
		return nil, s.errorf("not a quorum set in XDR: %v", err)
	}
	if set.Size() == 0 {
		return nil, s.errorf("the quorum set has no members")
	}
	return &Document{Format: f, Self: Unnamed, Nodes: []quorum.Node{{ID: Unnamed, QuorumSet: set}}}, nil
}

func (w *writer) xdr(layout wire.Layout, set *quorum.Set) error {
	set, err := w.withKeys(set)
	if err != nil {
		return err
	}
	data, err := layout.Encode(set)
	w.Write(data)
	return err
}
