package format

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/corecfg"
	"github.com/quorate/quorate/internal/tomltree"
)

// read tells the format, unless it was given, and hands over to its reader.
func (s *source) read(data []byte) (*Document, *Error) {
	isXDR := s.Format == DraftXDR || s.Format == LiveXDR
	if _, isUTF16 := utf16Order(data); len(data) >= 4 && !isUTF16 {
		switch {
		case s.Format == SCPHistory, s.Format == Auto && data[0] >= 0x80 && data[0] <= 0x87, s.Format == Auto && string(data[:4]) == "\xff\xff\xff\xff":
			return s.readHistory(data)
		case data[0] == 0 && (isXDR || s.Format == Auto):
			return s.readXDR(data)
		}
	}
	if err := s.decode(data); err != nil {
		return nil, err
	}
	if isXDR || s.Format == Auto {
		if data, looksSo, err := s.armoredXDR(); err != nil && (looksSo || isXDR) {
			return nil, err
		} else if looksSo || isXDR {
			return s.readXDR(data)
		}
	}
	f := s.Format
	if f == Auto && s.isJSON() {
		r := s.json(0)
		// A long way in, finding the fault again would cost as much again.
		if f = r.detect(); r.Err() != nil && r.Err().Offset > 1<<20 {
			return nil, s.errorAt(r.Err().Offset, r.Err().Cause)
		}
	}
	switch f {
	case Stellarbeat:
		return s.readStellarbeat()
	case PythonFBAS:
		return s.readPythonFBAS()
	case CoreJSON:
		return s.readCoreJSON()
	case SlicesJSON:
		return s.readSlicesJSON()
	case SCPHistory:
		return nil, s.errorf("this is not an scp file of a history archive")
	}
	return s.readTree(f)
}

func (s *source) isJSON() bool {
	text := strings.TrimSpace(s.text)
	rest := strings.TrimLeft(text, "[ \t\n")
	return text[0] == '{' && !strings.HasPrefix(text, "{{") && !strings.HasPrefix(text, "{%") ||
		text[0] == '[' && (rest == "" || rest[0] == '{' || rest[0] == ']' || strings.HasPrefix(rest, "null,"))
}

// detect looks at field names until one belongs to a single format. What
// it cannot place goes to the Stellarbeat reader, which names the fault.
func (r *jsonReader) detect() Format {
	if r.Peek() == '[' {
		for range r.Array() {
			return r.detectEntry()
		}
		return Stellarbeat
	}
	guess := Stellarbeat
	for key := range r.Object() {
		switch string(r.fold(key)) {
		case "publickey", "organizations":
			return Stellarbeat
		case "nodes":
			if r.Null() {
				continue
			}
			for range r.Array() {
				return r.detectEntry()
			}
			continue
		case "qset", "slots", "info", "t", "v":
			return CoreJSON
		case "qsets":
			return PythonFBAS
		case "members", "broadcastpeers", "knownpeers", "txsourceurls":
			return MobileCoin
		case "threshold", "innersets", "innerquorumsets":
			guess = SlicesJSON
		case "quorumset":
			if guess = SlicesJSON; key == "quorum_set" {
				guess = MobileCoin
			}
		case "validators":
			if list := strings.TrimLeft(r.Rest(), "[ \t\n"); strings.HasPrefix(list, "{") {
				return PythonFBAS
			}
		}
		r.Skip()
	}
	return guess
}

func (r *jsonReader) detectEntry() Format {
	for key := range r.Object() {
		if key == "qset" || key == "node" && r.Peek() == '"' {
			return CoreJSON
		} else if string(r.fold(key)) == "publickey" {
			break
		}
		r.Skip()
	}
	return Stellarbeat
}

// readTree reads the formats that are small enough to be parsed whole first.
func (s *source) readTree(f Format) (*Document, *Error) {
	if f == MobileCoin && s.isJSON() {
		root, err := s.jsonTree()
		if err != nil {
			return nil, err
		}
		return s.readMobileCoin(root)
	}
	root, syntax := tomltree.Parse(s.text)
	switch {
	case syntax == nil:
	case f == Auto && findCoreJSON(s.text, 0) >= 0 && !hasTables(s.text):
		return s.readCoreJSON()
	case strings.HasPrefix(strings.TrimSpace(s.text), "<"):
		return nil, s.errorf("this is a web page or XML, not a quorum configuration")
	default:
		for _, b := range tomltree.Blocks(s.text) {
			if b.Holds(syntax.Line) {
				return nil, &Error{s.name, b.Controls[0], 1, fmt.Sprintf(
					"the template's %q on this line keeps the file from being read (line %d: %s); render the template first", b.Keyword, syntax.Line, syntax.Cause)}
			}
		}
		if f == Auto && !strings.Contains(s.text, "=") && !strings.Contains(syntax.Cause, "stands here") {
			syntax.Cause = "the input is not JSON, TOML or XDR (as TOML: " + syntax.Cause + ")"
		}
		return nil, &Error{s.name, syntax.Line, syntax.Column, syntax.Cause}
	}
	switch cmp.Or(f, detectTOML(root)) {
	case Native:
		return s.readNative(root)
	case CoreConfig:
		return s.readConfig(root)
	case StellarTOML:
		return s.readStellarTOML(root)
	case MobileCoin:
		return s.readMobileCoin(root)
	case Bobg:
		return s.readBobg(root)
	}
	return nil, s.errorf("this TOML holds no quorum configuration in a known format (%s)", list([]Format{Native, CoreConfig, StellarTOML, MobileCoin, Bobg}))
}

// hasTables reports whether some line opens a table of a quorum configuration.
// Such a file is TOML with a fault, whatever JSON it also holds.
func hasTables(text string) bool {
	for line := range strings.Lines(text) {
		if name, ok := strings.CutPrefix(strings.TrimSpace(line), "["); ok {
			name = strings.TrimLeft(name, "[ ")
			name = name[:max(0, strings.IndexAny(name, ".]"))]
			if slices.Contains([]string{"QUORUM_SET", "VALIDATORS", "HOME_DOMAINS", "NODES", "SETS"}, strings.ToUpper(strings.TrimSpace(name))) {
				return true
			}
		}
	}
	return false
}

func detectTOML(root *value) Format {
	has := func(table *value, keys ...string) bool {
		return slices.ContainsFunc(keys, func(key string) bool { return table.Get(key) != nil })
	}
	anyValidator := func(keys ...string) bool {
		list := root.Get("VALIDATORS")
		return list != nil && slices.ContainsFunc(list.Items, func(v *value) bool { return has(v, keys...) })
	}
	switch {
	case slices.ContainsFunc(root.Items, func(v *value) bool { return v.Find("q").Find("m") != nil }):
		return Bobg
	case root.Find("quorate") != nil, root.Find("nodes") != nil, root.Find("sets") != nil:
		return Native
	case has(root, "broadcast_peers"), has(root.Get("quorum_set"), "members"):
		return MobileCoin
	case has(root, "HOME_DOMAINS", "NODE_SEED", "NODE_IS_VALIDATOR"), anyValidator("QUALITY"):
		return CoreConfig
	case has(root, "DOCUMENTATION", "ACCOUNTS", "CURRENCIES", "PRINCIPALS", "OUR_VALIDATORS", "FEDERATION_SERVER"),
		anyValidator("ALIAS", "DISPLAY_NAME", "HOST") && !anyValidator("NAME", "ADDRESS"):
		return StellarTOML
	case slices.ContainsFunc(root.Items, func(v *value) bool { return corecfg.IsOption(strings.ToUpper(v.Key)) }):
		return CoreConfig
	}
	return Auto
}
