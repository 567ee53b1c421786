package format

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format/internal/corelog"
)

const askForSet = "save the answer of \"stellar-core http-command 'quorum?fullkeys=true'\", or give the node's stellar-core.cfg"

// A logReader makes one document of the newest outputs in a log.
type logReader struct {
	*corelog.Log
	src *source

	// The outputs that give the node's set, its report, and its peers' sets.
	set, said, peers *output
	// Warnings of a log are few, and an alarm among them must not fall to a limit.
	warnings []string
}

// An output is an entry of a log, and what its JSON says.
type output struct {
	*corelog.Entry
	doc    *Document
	set    *quorum.Set    // the node's own, or nil
	report *quorum.Report // or nil
	slots  bool           // it lists statements

	whyNoSet string // what to say if a set is needed of it
}

func (o *output) String() string { return fmt.Sprintf("the %s at %s", o.Kind, o.Place()) }

// hash is the start of the hash of the node's set at the time, or "".
func (o *output) hash() string {
	if o.report != nil {
		return o.report.Hash
	}
	return o.Hash
}

func (s *source) readLog(r io.Reader) (*Document, *Error) {
	log, err := corelog.Scan(r, s.line)
	if placed, ok := errors.AsType[*corelog.Error](err); ok {
		return nil, &Error{s.name, placed.Line, 1, keytext.HideURLs(placed.Cause)}
	} else if err != nil {
		return nil, s.failedRead(err)
	}
	l := &logReader{Log: log, src: s}
	doc, failure := l.document()
	if failure != nil && l.Alarm.After(l.AllClear) {
		failure.Cause += fmt.Sprintf("; note that at %s the node's checker reports a split network", l.Alarm.Place())
	}
	if e := l.Fatal(); failure != nil && e != nil {
		failure.Cause += fmt.Sprintf("; note that at %s stellar-core refused to start: %s", e.Place(), logText(e.Text))
	}
	return doc, failure
}

func (l *logReader) warnf(format string, args ...any) {
	l.warnings = append(l.warnings, keytext.Hide(fmt.Sprintf(format, args...)))
}

func (l *logReader) errorAt(e *corelog.Entry, cause string) *Error {
	return &Error{l.src.name, e.Line, 1, cause}
}

func (l *logReader) document() (*Document, *Error) {
	if err := l.choose(); err != nil {
		return nil, err
	}
	doc, err := l.assemble()
	if err != nil {
		return nil, err
	}
	l.explain()
	if err := l.report(doc); err != nil {
		return nil, err
	}
	doc.Format, doc.abbreviated, doc.Warnings = CoreJSON, true, l.warnings
	corecfg.OriginOf(doc).Aliases = l.aliases(doc.Self)
	return doc, nil
}

// choose goes back from the newest output until one gives the node's set. An older
// set serves only if nothing since speaks against it.
func (l *logReader) choose() *Error {
	hash, hashed := "", (*corelog.Entry)(nil) // the newest word on the set's hash
	if l.Current(l.Local) {
		hash, hashed = l.Local.Hash, l.Local
	}
	for _, e := range l.Outputs() {
		if !l.Current(e) && l.peers != nil {
			break
		}
		o, err := l.parse(e)
		if err != nil {
			return err
		}
		if l.Current(e) {
			l.dropRestored(o)
			if l.said == nil && o.report != nil {
				l.said = o
			}
			if l.peers == nil && slices.ContainsFunc(o.doc.Nodes, func(n quorum.Node) bool { return n.ID != o.doc.Self && n.QuorumSet != nil }) {
				l.peers = o
			}
			if o.hash() != "" && e.After(hashed) {
				hash, hashed = o.hash(), e
			}
		}
		switch {
		case o.set == nil:
			continue
		case hash != "" && o.hash() != "" && hash != o.hash():
			cause := fmt.Sprintf("the node's quorum set has the hash %.6q here, so %s, with the hash %.6q, is out of date", hash, o, o.hash())
			return l.outOfDate(hashed, cause)
		case !l.Current(e) && (hash == "" || o.hash() == ""):
			if l.Current(l.Broken) && !l.suffices() {
				return l.noSet()
			}
			return l.outOfDate(l.Restart, fmt.Sprintf("the node restarts here and logs no quorum set after that, so %s may be out of date", o))
		}
		l.set = o
		return l.checkAnswer()
	}
	if l.peers == nil && !l.suffices() {
		return l.noSet()
	}
	return nil
}

// suffices reports whether the log is of use without a set.
func (l *logReader) suffices() bool { return l.src.ReportsSuffice && l.reports() }

// outOfDate refuses a log whose only set is old, unless its report is enough.
func (l *logReader) outOfDate(e *corelog.Entry, cause string) *Error {
	if !l.suffices() {
		return l.errorAt(e, cause+"; "+askForSet)
	}
	l.warnf("at %s: %s, and was not used", e.Place(), cause)
	l.peers = nil // they may be as old
	return nil
}

// dropRestored passes over the node's set in a statement from before its last start.
// stellar-core restores such statements, whatever set it has been given since.
func (l *logReader) dropRestored(o *output) {
	if o.Kind == corelog.OutOfSync && l.Current(l.Local) && l.Local.Hash != "" && o.hash() != "" && o.hash() != l.Local.Hash {
		l.warnf("the node's own statement in %s has another quorum set than the node started with, so that set was not used", o)
		o.set, o.report.Hash = nil, ""
	}
}

// checkAnswer looks at an answer that has no set, after the set of the config that
// http-command read. /quorum may have been asked about any node.
func (l *logReader) checkAnswer() *Error {
	switch o := l.said; {
	case o == nil || o == l.set || o.Kind != corelog.Answer || l.set.hash() != "":
		return nil
	case !o.slots && !strings.Contains(o.Text, `"info"`):
		return l.errorAt(o.Entry, o.whyNoSet)
	}
	l.warnf("%s has no quorum set for the node, so it does not show that the running node has the set of the config", l.said)
	return nil
}

func (l *logReader) noSet() *Error {
	switch {
	case l.Current(l.Broken):
		return l.errorAt(l.Broken, fmt.Sprintf("the %s here %s, and the log has no other current quorum set; give the log with all of that output, or %s", l.Broken.Kind, l.Broken.Fault, askForSet))
	case l.Refused != nil:
		return l.errorAt(l.Refused, errorAnswer(l.Refused.Text))
	case l.Lines == 0:
		return l.src.errorf("this is a log, but none of its lines is stellar-core's; %s", askForSet)
	}
	return l.src.errorf("this is a log of stellar-core, but it holds no quorum set, which is printed on the console at start-up; %s", askForSet)
}

// parse reads an output as a file of its own, and places its faults in the log.
func (l *logReader) parse(e *corelog.Entry) (*output, *Error) {
	sub := &source{Options: l.src.Options, name: l.src.name, text: e.Text}
	if !utf8.ValidString(sub.text) {
		if !sub.readLatin1() {
			return nil, l.errorAt(e, fmt.Sprintf("the %s here is not text", e.Kind))
		}
		sub.warnings = []string{"it is not UTF-8, and was read as Latin-1"}
	}
	r := sub.json(0)
	if e.Kind == corelog.Counts {
		r.coreBlock(&quorum.Node{})
	} else {
		r.coreReport()
		r.fileReport()
		r.warnMixed()
	}
	if err := r.Err(); err != nil {
		cause := fmt.Sprintf("in the %s that starts at line %d: %s", e.Kind, l.src.line(e.Line), err.Cause)
		return nil, &Error{l.src.name, e.LineOf(sub.lineAt(err.Offset)), 1, cause}
	}
	for _, warning := range sub.warnings {
		l.warnf("in the %s at line %d: %s", e.Kind, l.src.line(e.Line), warning)
	}
	o := &output{Entry: e, doc: r.doc, report: r.said, slots: r.scp != nil, whyNoSet: r.whyNoSet()}
	if own := r.doc.own(); own != nil {
		o.set = own.QuorumSet
	}
	return o, nil
}

// own returns the node whose file the document is, or nil.
func (d *Document) own() *quorum.Node {
	if i := slices.IndexFunc(d.Nodes, func(n quorum.Node) bool { return n.ID == d.Self }); i >= 0 {
		return &d.Nodes[i]
	}
	return nil
}

// assemble lists the node with its set, and then its peers with theirs.
func (l *logReader) assemble() (*Document, *Error) {
	self, err := l.self()
	if err != nil {
		return nil, err
	}
	doc := &Document{Self: self, Nodes: []quorum.Node{{ID: self}}}
	if l.set != nil {
		doc.Nodes[0].QuorumSet = l.set.set
	}
	for _, o := range []*output{l.set, l.peers, l.said} {
		if o != nil {
			doc.NetworkID = cmp.Or(o.doc.NetworkID, doc.NetworkID)
		}
	}
	if l.peers != nil {
		for _, n := range l.peers.doc.Nodes {
			if n.ID != self && n.ID != l.peers.doc.Self {
				doc.Nodes = append(doc.Nodes, quorum.Node{ID: n.ID, QuorumSet: n.QuorumSet})
			}
		}
	}
	return doc, nil
}

// self returns the node's identity as its set spells it.
func (l *logReader) self() (string, *Error) {
	from := cmp.Or(l.set, l.peers)
	if from == nil && len(l.Key) == 5 {
		return l.Key, nil
	} else if from == nil {
		return Unnamed, nil
	}
	if from.Kind != corelog.StartupSet {
		return cmp.Or(from.doc.Self, Unnamed), nil
	}
	if from.Name != "" {
		id, err := l.src.identity(from.Name)
		if err != nil {
			return "", l.errorAt(cmp.Or(l.Local, from.Entry), err.Error())
		}
		return id, nil
	}
	members := slices.Collect(from.set.Members())
	if o := cmp.Or(l.peers, l.said); o != nil && o.doc.Self != "" {
		if short := o.doc.Self[:min(5, len(o.doc.Self))]; keytext.IsKey(o.doc.Self) && slices.Contains(members, short) {
			return short, nil
		}
		return o.doc.Self, nil
	}
	if slices.Contains(members, l.Key) {
		return l.Key, nil
	}
	return Unnamed, nil
}

// explain says which outputs were used, and which newer ones could not be.
func (l *logReader) explain() {
	first := cmp.Or(l.set, l.peers, l.said)
	if first == nil {
		return
	}
	used := fmt.Sprint("the quorum set comes from ", first)
	switch {
	case l.set == nil && l.peers == nil:
		used = fmt.Sprint("the log has no quorum set, and the report comes from ", first)
	case first == l.peers:
		used = fmt.Sprint("the quorum sets come from ", first)
	case l.peers != nil:
		used += fmt.Sprint(", and the peers' sets from ", l.peers)
	}
	if l.said != nil && l.said != first {
		used += fmt.Sprint("; the report comes from ", l.said)
	}
	l.warnf("%s", used)
	if !l.Current(first.Entry) {
		l.warnf("the node restarted at %s with a set of the same hash; what it reported before that was not used", l.Restart.Place())
	} else if slices.ContainsFunc(l.Outputs(), func(e *corelog.Entry) bool { return e.Kind != corelog.StartupSet && !l.Current(e) }) {
		l.warnf("what the node reported before its start-up at %s was not used", l.Restart.Place())
	}
	for _, o := range slices.Compact([]*output{l.set, l.peers, l.said}) {
		if o != nil && o.Foreign > 0 {
			l.warnf("lines amid %s that are not JSON were taken to be another program's (%d in all)", o, o.Foreign)
		}
	}
	if l.Broken.After(first.Entry) {
		l.warnf("the newer %s at %s %s, so it was not used", l.Broken.Kind, l.Broken.Place(), l.Broken.Fault)
	}
	if l.Refused.After(first.Entry) {
		l.warnf("at %s, %s", l.Refused.Place(), errorAnswer(l.Refused.Text))
	}
	if len(l.FormerKeys) > 0 {
		l.warnf("the earlier runs in this log (%s) were taken to be of the same node as the last (%s); if they are other nodes, give each its own file",
			strings.Join(l.FormerKeys[max(0, len(l.FormerKeys)-5):], ", "), l.Key)
	}
	if l.Backwards > 0 {
		l.warnf("time runs backwards at line %d, so the newest output was told by its time and not by its place", l.src.line(l.Backwards))
	}
}
