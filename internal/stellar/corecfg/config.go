// Package corecfg reads a stellar-core.cfg. Where stellar-core stops at the
// first fault, it notes the fault and reads on, so that all can be reported.
package corecfg

import (
	"fmt"
	"slices"

	"github.com/quorate/quorate/quorum"
)

// Unnamed is the identity of a config's node when its key is not known.
const Unnamed = "self"

// stellar-core's limits on one quorum set.
const (
	MaxDepth = 4 // levels below the top
	MaxKeys  = 1000

	Redundancy = 3 // the fewest validators of a HIGH or CRITICAL home domain
)

// A Config is the part of a stellar-core.cfg that bears on its quorum set.
type Config struct {
	Domains    map[string]Domain
	Validators []Validator
	Manual     *Level            // [QUORUM_SET], if there is one
	Names      map[string]string // of keys
	Archives   map[string]int    // the line of each [HISTORY.name]
	OwnArchive string            // the URL of an archive that the node writes

	OwnPlainArchive string // that URL as [PlainArchive] gives it

	SeedKey       string // the public key of NODE_SEED, or ""
	SeedName      string
	HomeDomain    string
	Passphrase    string // NETWORK_PASSPHRASE, unless that is a placeholder
	Role          quorum.Role
	IsValidator   bool
	Standalone    bool // RUN_STANDALONE
	Unsafe        bool
	SkipChecks    bool  // SKIP_HIGH_CRITICAL_VALIDATOR_CHECKS_FOR_TESTING
	OldLeaders    bool  // FORCE_OLD_STYLE_LEADER_ELECTION
	FailureSafety int64 // -1 asks for the default

	Lines     map[string]int  // of the top-level options
	Templated map[string]bool // options whose value is a placeholder
	Faults    []Fault

	Text    string // the file, with its secret seeds hidden
	defined map[string]*definition

	options   []string           // the names at the top of the file, known or not
	settings  map[string]setting // of the options, and of the invariants that are enabled
	openEnded bool               // a template may add options

	broughtName string // the name that was taken to come with a seed from elsewhere
}

// A Domain is an entry of [[HOME_DOMAINS]].
type Domain struct {
	Quality quorum.Quality
	Line    int
}

// A Validator is an entry of [[VALIDATORS]], or the node itself among them.
type Validator struct {
	quorum.Node
	Line int
	Self bool

	Archive                  string // see ExactArchive
	PlainArchive             string // see PlainArchive
	AddressLine, ArchiveLine int
}

// A Level is [QUORUM_SET] or a table below it.
type Level struct {
	Path        string
	Line        int
	Percent     int
	PercentLine int // 0 for the default
	Members     []Member
	Inner       []*Level

	items     []*value // of Members
	defaulted bool     // it has a header of its own, and no THRESHOLD_PERCENT
}

// A Member is an entry of a level's VALIDATORS.
type Member struct {
	ID   string // Unnamed for the name that NODE_SEED defines
	Line int
}

// A Weight says what follows from a fault.
type Weight uint8

// The weights, in ascending order.
const (
	Remark  Weight = iota // stellar-core may well accept it
	Doubt                 // it may accept it, yet not read what was meant
	Refusal               // it refuses the file, but the quorum set is plain
	Fatal                 // the quorum set cannot be told
)

// Unreadable reports whether a fault hides the quorum set.
func (c *Config) Unreadable() bool {
	return slices.ContainsFunc(c.Faults, func(f Fault) bool { return f.Weight == Fatal })
}

// AddsSelf reports whether stellar-core would put the node among the validators.
func (c *Config) AddsSelf() bool {
	return c.IsValidator && (len(c.Validators) > 0 || c.Manual == nil)
}

// Listed reports whether the file gives this key as one that the node trusts.
func (c *Config) Listed(id string) bool {
	return slices.ContainsFunc(c.Validators, func(v Validator) bool { return v.ID == id }) ||
		c.Manual != nil && slices.Contains(slices.Collect(c.Manual.Set(Unnamed).Members()), id)
}

// NameInUse reports whether a further validator could not have this name.
func (c *Config) NameInUse(name string) bool { return c.defined[name] != nil || c.Archives[name] > 0 }

// Entries returns the validators, joined by the nodes that run the config.
func (c *Config) Entries(selves []string) []Validator {
	entries := slices.Clone(c.Validators)
	domain, ok := c.Domains[c.HomeDomain]
	if !ok || !c.AddsSelf() {
		return entries
	}
	for _, id := range selves {
		if !slices.ContainsFunc(c.Validators, func(v Validator) bool { return v.ID == id }) {
			node := quorum.Node{ID: id, HomeDomain: c.HomeDomain, Quality: domain.Quality}
			entries = append(entries, Validator{Node: node, Line: c.Lines["NODE_HOME_DOMAIN"], Self: true})
		}
	}
	return entries
}

// QuorumSet returns the set that the given nodes would use: the manual one as
// written, else the generated one.
func (c *Config) QuorumSet(selves []string) *quorum.Set {
	if c.Manual != nil {
		return c.Manual.Set(selves[0])
	}
	return c.GeneratedSet(selves)
}

// GeneratedSet returns the set that the qualities give.
func (c *Config) GeneratedSet(selves []string) *quorum.Set {
	var nodes []quorum.Node
	for _, v := range c.Entries(selves) {
		nodes = append(nodes, v.Node)
	}
	return Generate(nodes)
}

// All returns a level, which may be nil, and then those below it.
func (l *Level) All() []*Level {
	if l == nil {
		return nil
	}
	levels := []*Level{l}
	for _, inner := range l.Inner {
		levels = append(levels, inner.All()...)
	}
	return levels
}

// Set returns the level as the node self reads it.
func (l *Level) Set(self string) *quorum.Set {
	set := &quorum.Set{Threshold: Threshold(len(l.Members)+len(l.Inner), l.Percent)}
	for _, m := range l.Members {
		if m.ID == Unnamed {
			m.ID = self
		}
		set.Validators = append(set.Validators, m.ID)
	}
	for _, inner := range l.Inner {
		set.InnerSets = append(set.InnerSets, *inner.Set(self))
	}
	return set
}

// Threshold is a percentage of n entries, rounded up.
func Threshold(n, percent int) int { return (n*percent + 99) / 100 }

// Percent returns a THRESHOLD_PERCENT that gives t of n, a customary one if it
// can. Above 100 entries there may be none.
func Percent(t, n int) (int, bool) {
	for _, percent := range []int{100, 67, 51, 100 * t / max(n, 1)} {
		if percent >= 1 && percent <= 100 && Threshold(n, percent) == t {
			return percent, true
		}
	}
	return 0, false
}

// standIn takes the place of a key that cannot be read, so that the counts
// that other rules need stay right.
func standIn(line, column int) string { return fmt.Sprintf("the key at %d:%d", line, column) }
