package ledger

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stellar/go-stellar-sdk/xdr"
)

// sample has the SDK encode a header, so that the layout is not our own idea.
func sample(t testing.TB, sequence uint32, kind xdr.StellarValueType, upgrades int, flags bool) (header, value []byte, signer string) {
	t.Helper()
	node := xdr.NodeId{Ed25519: &xdr.Uint256{7, byte(sequence)}}
	signature := xdr.LedgerCloseValueSignature{NodeId: node, Signature: bytes.Repeat([]byte{0xfb}, 64)}
	h := xdr.LedgerHeader{LedgerVersion: 23, PreviousLedgerHash: xdr.Hash{1}, LedgerSeq: xdr.Uint32(sequence), TotalCoins: 5}
	h.ScpValue = xdr.StellarValue{TxSetHash: xdr.Hash{9}, CloseTime: 99, Ext: xdr.StellarValueExt{
		V: kind, LcValueSignature: &signature, ProposedValue: &xdr.StellarValueProposedValue{LcValueSignature: signature},
	}}
	for i := range upgrades {
		h.ScpValue.Upgrades = append(h.ScpValue.Upgrades, make([]byte, 5+i))
	}
	if flags {
		h.Ext = xdr.LedgerHeaderExt{V: 1, V1: &xdr.LedgerHeaderExtensionV1{Flags: 3}}
	}
	header, err := h.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	value, _ = h.ScpValue.MarshalBinary()
	if kind != basic {
		signer, _ = node.GetAddress()
	}
	return header, value, signer
}

func entry(header []byte) []byte {
	hash := sha256.Sum256(header)
	return slices.Concat(hash[:], header, make([]byte, 4))
}

func TestHeadersAgreeWithTheSDK(t *testing.T) {
	for i := range 3 * 7 * 2 {
		kind, upgrades, flags := i%3, i/3%7, i >= 21
		b, value, signer := sample(t, 41, xdr.StellarValueType(kind), upgrades, flags)
		h, err := ParseEntry(entry(b))
		if err != nil || h.Sequence != 41 || h.Protocol != 23 || h.Parent != [32]byte{1} ||
			!bytes.Equal(h.Value.XDR, value) || h.Value.Signer != signer || !h.Value.Known() || !IsValue(value) {
			t.Fatalf("kind %d, %d upgrades: %+v, %v", kind, upgrades, h, err)
		}
		for n := range b {
			if _, err := ParseHeader(b[:n]); err == nil && n < len(b)-8 {
				t.Fatalf("kind %d: %d of %d bytes pass for a header", kind, n, len(b))
			}
		}
	}
}

func TestUnknownKindKeepsItsBytes(t *testing.T) {
	for _, flags := range []bool{false, true} {
		b, value, _ := sample(t, 41, signed, 0, flags)
		strange := slices.Concat(value[:44], []byte{0, 0, 0, 3}, []byte("a millisecond count."), value[48:])
		h, err := ParseHeader(bytes.Replace(b, value, strange, 1))
		if err != nil || h.Sequence != 41 || h.Value.Known() || h.Value.Kind != 3 || h.Value.Signer != "" || !bytes.Equal(h.Value.XDR, strange) {
			t.Errorf("%+v, %v", h, err)
		}
	}
}

func TestParsePrevious(t *testing.T) {
	b, value, _ := sample(t, 41, signed, 1, false)
	older, _, _ := sample(t, 40, signed, 0, false)
	b64 := base64.StdEncoding.EncodeToString
	for text, isHeader := range map[string]bool{
		hex.EncodeToString(value):                                   false,
		fmt.Sprintf(" 0x%X\r\n", value):                             false,
		b64(value):                                                  false,
		base64.RawURLEncoding.EncodeToString(value):                 false,
		strings.Join(strings.Split(b64(b), ""), "\x00"):             true,
		hex.EncodeToString(b):                                       true,
		`"` + b64(b) + "\"\n":                                       true,
		b64(b)[:76] + "\n" + b64(b)[76:]:                            true,
		`{"header_xdr": "` + b64(b) + `"}`:                          true,
		fmt.Sprintf(`{"result": {"headerXdr": %q}}`, b64(entry(b))): true,
		fmt.Sprintf(`{"_embedded": {"records": [{"sequence": 41, "header_xdr": %q}, {"sequence": 40, "header_xdr": %q}]}}`, b64(b), b64(older)):          true,
		fmt.Sprintf(`{"result": {"ledgers": [{"sequence": 40, "headerXdr": %q}, {"sequence": 41, "headerXdr": %q}]}}`, b64(entry(older)), b64(entry(b))): true,
	} {
		if got, h, err := ParsePrevious(text); err != nil || !bytes.Equal(got, value) || (h != nil) != isHeader {
			t.Errorf("%s: got %x, header %v, %v", text, got, h != nil, err)
		}
	}
	for text, want := range map[string]string{
		"": "empty", "0x": "empty", "abc": "odd number", "xyz": "not hex", "not-hex!": "not hex", "0xzz": "not hex",
		"{": "not a ledger in JSON", `{"status": 404}`: "no header_xdr", `{"header_xdr": "AAAA"}`: "not the XDR",
		b64(b[:300]): "cut short", `{"error": {"message": "no\nluck"}}`: `error "no\nluck"`, `{"error": "busy"}`: `error "busy"`,
	} {
		if _, _, err := ParsePrevious(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func records(t *testing.T, sequences ...uint32) (file []byte) {
	for _, n := range sequences {
		b, _, _ := sample(t, n, signed, 0, false)
		file = append(binary.BigEndian.AppendUint32(file, 1<<31|uint32(len(entry(b)))), entry(b)...)
	}
	return file
}

func zipped(b []byte) []byte {
	var buf bytes.Buffer
	w := gzip.NewWriter(&buf)
	_, _ = w.Write(b)
	_ = w.Close()
	return buf.Bytes()
}

func TestFilesComeInLedgerOrder(t *testing.T) {
	dir := t.TempDir()
	for name, content := range map[string][]byte{
		"a/headers-1000.xdr":                     records(t, 1000),
		"a/headers-200.XDR.GZ":                   zipped(records(t, 200, 201)),
		"ledger/00/00/00/ledger-0000007f.xdr.gz": zipped(records(t, 64)),
		"ledger/._ledger-0000007f.xdr.gz":        []byte("junk"),
		"scp-0000007f.xdr.gz":                    []byte("junk"),
		"bucket/x.xdr.gz":                        []byte("junk"),
		"notes.txt":                              []byte("junk"),
	} {
		path := filepath.Join(dir, name)
		_ = os.MkdirAll(filepath.Dir(path), 0o755)
		if err := os.WriteFile(path, content, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	_ = os.Symlink(dir, filepath.Join(dir, "loop")) // where links can be made
	files, err := Files(t.Context(), []string{dir})
	var got []uint32
	for _, file := range files {
		for h, err := range ReadFile(file) {
			if got = append(got, h.Sequence); err != nil {
				t.Fatal(err)
			}
		}
	}
	if err != nil || !slices.Equal(got, []uint32{64, 200, 201, 1000}) {
		t.Errorf("read %v, %v", got, err)
	}
}

func TestCheckpointsOfAnySizeComeInOrder(t *testing.T) {
	dir := t.TempDir()
	for last := uint32(7); last < 80; last += 8 {
		if err := os.WriteFile(filepath.Join(dir, fmt.Sprintf("ledger-%08x.xdr", last)), records(t, last-6, last), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if files, err := Files(t.Context(), []string{dir}); err != nil || len(files) != 10 || !slices.IsSorted(files) {
		t.Errorf("got %v, %v", files, err)
	}
}

func TestDamagedFiles(t *testing.T) {
	whole := records(t, 1, 2)
	flipped := bytes.Clone(whole)
	flipped[len(flipped)-20] ^= 1
	for _, c := range []struct {
		file []byte
		want string
	}{
		{nil, "holds no ledger header"},
		{[]byte("<html>not found</html>"), "expected a ledger-"},
		{flipped, "record 2: the header of ledger 2 does not match its hash"},
		{whole[:len(whole)-9], "record 2"},
		{zipped(whole)[:len(zipped(whole))-9], "f: "},
	} {
		var last error
		for _, err := range Read("f", bytes.NewReader(c.file)) {
			last = err
		}
		if last == nil || !strings.Contains(last.Error(), c.want) {
			t.Errorf("got %v, want %q", last, c.want)
		}
	}
}

func FuzzParseHeader(f *testing.F) {
	b, _, _ := sample(f, 41, signed, 2, true)
	f.Add(b)
	f.Fuzz(func(t *testing.T, b []byte) {
		h, err := ParseHeader(b)
		var want xdr.LedgerHeader
		if xdr.SafeUnmarshal(b, &want) != nil || want.LedgerVersion > maxProtocol {
			return
		}
		if value, _ := want.ScpValue.MarshalBinary(); err != nil || h.Sequence != uint32(want.LedgerSeq) || !bytes.Equal(h.Value.XDR, value) {
			t.Errorf("%+v, %v; want %+v", h, err, want)
		}
	})
}
