package format

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/stellar/go-stellar-sdk/strkey"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/prose"
	"github.com/quorate/quorate/quorum"
)

// WriteOptions say what [Write] writes.
type WriteOptions struct {
	Format Format

	// Node is the identity of the node whose set a one-set format holds. It may
	// be left out when all known sets are the same. The native format keeps it
	// as the file's own node.
	Node string

	// Date and NetworkID are written as a [Document]'s, unless they are zero.
	Date      time.Time
	NetworkID string

	// Warn, if set, hears of names and attributes that the format has no place for.
	Warn func(message string)
}

type writer struct {
	bytes.Buffer
	WriteOptions
	net      *quorum.Network
	standIns map[string]string
}

// Write writes a network, or nothing if the format cannot express its quorum
// sets. XDR is written as binary. Where a format needs keys, an identity that is
// none becomes the key that [quorum.Key] gives it.
func Write(out io.Writer, net *quorum.Network, opts WriteOptions) error {
	f, err := Parse(string(opts.Format))
	if err != nil {
		return err
	}
	if !slices.Contains(Writable(), f) {
		return fmt.Errorf("%q cannot be written; choose from %s", f, list(Writable()))
	}
	opts.Format = f
	w := &writer{WriteOptions: opts, net: net, standIns: map[string]string{}}
	if err := w.write(); err != nil {
		return fmt.Errorf("cannot write %s: %w", f, err)
	}
	w.warnUnwritten()
	if n := len(w.standIns); n > 0 {
		w.warnf("%s needs keys, so each identity that is none (%d in all) was replaced by its SHA-256", f, n)
	}
	_, err = out.Write(w.Bytes())
	return err
}

func (w *writer) write() error {
	if !w.net.Select(func(n *quorum.Node) bool { return n.Assumed == quorum.Agreeable }).Empty() {
		return errors.New("it has no way to say that a node is satisfied by anything")
	}
	if _, ok := w.net.Index(w.Node); !ok && w.Node != "" {
		return fmt.Errorf("there is no node %q", w.Node)
	}
	if !w.Format.OneSet() {
		return w.Format.spec().write(w)
	}
	set, err := w.oneSet()
	if err != nil {
		return err
	}
	return w.Format.spec().writeSet(w, set)
}

func (w *writer) warnf(format string, args ...any) {
	if w.Warn != nil {
		w.Warn(fmt.Sprintf(format, args...))
	}
}

func (w *writer) printf(format string, args ...any) { _, _ = fmt.Fprintf(w, format, args...) }

func (w *writer) date() string {
	if w.Date.IsZero() {
		return ""
	}
	return w.Date.UTC().Format(time.RFC3339Nano)
}

// room refuses output that could not be read back.
func (w *writer) room() error {
	if w.Len() > maxBytes {
		return fmt.Errorf("the output would be over the limit of %d MiB; the native format writes each set once", maxBytes>>20)
	}
	return nil
}

func (w *writer) oneSet() (*quorum.Set, error) {
	if v, ok := w.net.Index(w.Node); ok {
		if w.net.Node(v).QuorumSet == nil {
			return nil, fmt.Errorf("the quorum set of %s is unknown", w.net.Label(v))
		}
		return w.net.Node(v).QuorumSet, nil
	}
	var only *quorum.Set
	for v := range w.net.Len() {
		switch set := w.net.Node(v).QuorumSet; {
		case only == nil:
			only = set
		case set != nil && set != only && set.Hash() != only.Hash():
			return nil, errors.New("it holds one quorum set, and the nodes have several; choose one with --node")
		}
	}
	if only == nil {
		return nil, errors.New("no node has a known quorum set")
	}
	return only, nil
}

func (w *writer) key(id string) string {
	if keytext.IsKey(id) {
		return id
	}
	if w.standIns[id] == "" {
		raw := quorum.Key(id)
		w.standIns[id] = strkey.MustEncode(strkey.VersionByteAccountID, raw[:])
	}
	return w.standIns[id]
}

// withKeys returns the set with a key for every member. A made-up key for the
// unnamed node would pass for the real one among real keys.
func (w *writer) withKeys(set *quorum.Set) (*quorum.Set, error) {
	for id := range set.Members() {
		if w.key(id); id == Unnamed {
			return nil, errors.New("the quorum set includes the file's own node, whose key is not known; give it with --self")
		}
	}
	return renameSet(set, w.standIns), nil
}

// warnUnwritten names the facts whose loss could change a verdict.
func (w *writer) warnUnwritten() {
	if w.Format.OneSet() {
		return
	}
	if v, ok := w.net.Index(w.Node); ok && w.Format != Native {
		w.warnf("%s does not say which node is your own; ask about %s with --node", w.Format, w.net.Label(v))
	}
	if listed := w.net.Select(func(n *quorum.Node) bool { return n.DeclaredDomain != "" }); !listed.Empty() {
		w.warnf("%s holds one home domain for a node, so %s got the config's and not the declared one", w.Format, prose.Brief(w.net, listed, 4))
	}
	for _, n := range w.net.Nodes() {
		if n.Report != nil {
			w.warnf("%s has no place for what %s reported of its peers, so that is left out", w.Format, n.Label())
		}
		if n.Role == quorum.Watcher && w.Format != Native {
			w.warnf("%s only watches, but other tools will take it for a validator in %s", n.Label(), w.Format)
		}
	}
}

// warnDropped names the attributes that some node has, for a format with none.
func (w *writer) warnDropped() {
	var dropped []string
	for _, node := range w.net.Nodes() {
		note := func(name string, has bool) {
			if has && !slices.Contains(dropped, name) {
				dropped = append(dropped, name)
			}
		}
		for _, field := range textFields(&node) {
			note(field.key, *field.value != "")
		}
		note("quality", node.Quality != quorum.Unrated)
		note("validating", node.Status != quorum.Unreported)
		note("date", !w.Date.IsZero())
		note("network_id", w.NetworkID != "")
		for key := range node.Fields {
			note("the state of archives", isArchiveFlag(key))
			note("fields", !isArchiveFlag(key))
		}
	}
	if slices.Sort(dropped); len(dropped) > 0 {
		w.warnf("%s holds only keys and quorum sets, so these are left out: %s", w.Format, strings.Join(dropped, ", "))
	}
}

// quote writes a string as both JSON and TOML read it, with nothing in it that
// a terminal would act on.
func quote(s string) string {
	var b strings.Builder
	b.WriteByte('"')
	for _, r := range s {
		switch {
		case r == '"' || r == '\\':
			b.WriteString(`\` + string(r))
		case r < ' ' || r >= 0x7f && r < 0xa0 || r == 0x61c || r >= 0x200e && r <= 0x200f || r >= 0x2028 && r <= 0x202e || r >= 0x2066 && r <= 0x2069:
			_, _ = fmt.Fprintf(&b, `\u%04x`, r)
		default:
			b.WriteRune(r)
		}
	}
	return keytext.EscapeRunnerCommands(b.String()) + `"`
}

func quoteAll(items []string) []string {
	out := make([]string, len(items))
	for i, s := range items {
		out[i] = quote(s)
	}
	return out
}
