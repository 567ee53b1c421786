package plan

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/analyze/internal/lint"
	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/stellar/cfgedit"
	"github.com/quorate/quorate/internal/stellar/cfgtext"
	"github.com/quorate/quorate/internal/stellar/corecfg"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/leader"
)

// Write writes a step as a config or, for a change of a network, as a native file.
func (s *Step) Write(w io.Writer) error {
	if s.Config != "" {
		_, err := io.WriteString(w, s.Config)
		return err
	}
	// What was only assumed, or is yet to come, is no part of the state.
	nodes := s.Network.Nodes()
	for v := range nodes {
		if nodes[v].Assumed != quorum.Offline {
			nodes[v].QuorumSet, nodes[v].Assumed = nil, quorum.Offline
		}
	}
	net, err := quorum.New(nodes)
	if err != nil {
		return fmt.Errorf("the step is no network: %w", err)
	}
	opts := format.WriteOptions{Format: format.Native}
	if s.plan != nil {
		opts.Date, opts.NetworkID = s.plan.change.Both.Date, s.plan.change.Both.NetworkID
	}
	return format.Write(w, net, opts)
}

const hashLine = "# Quorum set hash: "

func (s *Step) header(whose, hash string) string {
	title := fmt.Sprintf("# Step %d of %d of a plan, written by 'quorate plan'.\n# %s\n", s.number, len(s.plan.Steps), whose)
	if hash == "" {
		return title + "\n"
	}
	return title + hashLine + hash + "\n\n"
}

// restate replaces the opening comment of the step's config if that states a hash, as
// suggest's does. The hash and the margins there are those of another set.
func (s *Step) restate() {
	head, body, _ := strings.Cut(s.Config, "\n\n")
	isComment := !slices.ContainsFunc(strings.Split(head, "\n"), func(line string) bool { return !strings.HasPrefix(line, "#") })
	if isComment && strings.Contains("\n"+head, "\n"+hashLine) && len(s.Targets) > 0 {
		whose := "A validator must not list itself, so each has a file of its own beside this one."
		if s.plan.Nodes.Len() == 1 {
			whose = "The quorum part of a stellar-core.cfg."
		}
		s.Config = s.header(whose, s.Targets[0].Hash) + body
	}
}

// A NodeConfig is the quorum part of one node's config for a step. It holds nothing else of the
// files that the plan was made from, so it can be sent to that node's operator.
type NodeConfig struct {
	Text string
	// Manual says that it has a [QUORUM_SET], since home domains and qualities do not give the set.
	// They cannot where a validator is not yet in the set that it adopts.
	Manual bool
}

// ConfigOf writes the config of one of [Plan.Nodes]. It has been read back and linted, and
// has the hash of the node's [Target]. It fails if stellar-core would take no such config.
func (s *Step) ConfigOf(v int) (NodeConfig, error) {
	n := s.Network.Node(v)
	i := slices.IndexFunc(s.Targets, func(t Target) bool { return t.Nodes.Has(v) })
	if i < 0 || s.Targets[i].Hash == "" || !keytext.IsKey(n.ID) {
		return NodeConfig{}, errors.New("the input has no set for it, or has names in place of keys")
	}
	target, entries := s.Targets[i], s.entries(s.Targets[i].Set)
	header := s.header("The quorum part of the stellar-core.cfg of "+keytext.EscapeRunnerCommands(cfgedit.Plain(n.Label()))+".", target.Hash)
	var err error
	for _, manual := range []bool{s.plan.isManual(), true} {
		options, tables := s.options(n, target.Set), ""
		if manual {
			tables, err = s.manualTables(n, entries)
		} else {
			options, tables = generatedTables(n, entries, options)
		}
		text := header + "# These options must stand above every table of the config.\n" + strings.Join(options, "\n") + "\n\n" + tables
		if err = cmp.Or(err, check(text, n.ID, target.Hash)); err == nil {
			return NodeConfig{text, manual}, nil
		} else if !manual {
			err = nil
		}
	}
	return NodeConfig{}, err
}

// check reads a config back as its node would.
func check(text, self, hash string) error {
	doc, err := format.Read("the config", strings.NewReader(text), format.Options{Format: format.CoreConfig, Lenient: true})
	if err != nil {
		return err
	}
	doc = doc.WithSelf(self)
	if faults := lint.Errors(doc); len(faults) > 0 {
		return errors.New("stellar-core would refuse it: " + faults[0].Message.Before)
	}
	if hashText(doc.Nodes[0].QuorumSet) != hash {
		return errors.New("no config gives that very set")
	}
	return nil
}

// newConfig returns the new side of the change, or nil if that is no config.
func (p *Plan) newConfig() *corecfg.Config {
	docs := p.change.After.Documents
	return corecfg.Of(docs[len(docs)-1])
}

func (p *Plan) isManual() bool { return p.newConfig() != nil && p.newConfig().Manual != nil }

func (s *Step) options(n *quorum.Node, set *quorum.Set) []string {
	options := []string{"NODE_IS_VALIDATOR=false"}
	if n.Role != quorum.Watcher {
		options = []string{"# NODE_SEED must be the seed of " + n.ID + ".", "NODE_IS_VALIDATOR=true"}
	}
	blocking := corecfg.DirectBlocking(set)
	if cfg := s.plan.newConfig(); cfg != nil && cfg.Unsafe && (blocking < 2 || !corecfg.Accepts(set)) {
		return append(options, "UNSAFE_QUORUM=true", "FAILURE_SAFETY="+strconv.Itoa(max(0, blocking-1)))
	}
	if blocking > 1 && !corecfg.DefaultSafetyFits(set) {
		options = append(options, "FAILURE_SAFETY=1")
	}
	return options
}

// entries lists a set's members with distinct names. A command that fetches an archive is copied
// from a config only if it is known to hold no password.
func (s *Step) entries(set *quorum.Set) (entries []cfgedit.Entry) {
	listed := map[string]cfgedit.Entry{}
	for _, doc := range slices.Concat(s.plan.change.Before.Documents, s.plan.change.After.Documents) {
		if cfg := corecfg.Of(doc); cfg != nil {
			for _, e := range cfgedit.New(cfg).Entries() {
				listed[e.Key] = e
			}
		}
	}
	for _, rated := range leader.Rate(s.Network, set).Validators {
		v, _ := s.Network.Index(rated.ID)
		n := s.Network.Node(v)
		e, _ := cfgedit.EntryOf(n, cfgedit.Plain(rated.Domain), rated.Quality) // lint finds the archive that is missing
		line := "[[VALIDATORS]]\nHISTORY=" + cfgedit.Quote(listed[e.Key].History)
		if e.History == "" && strings.Join(cfgtext.Shown(line, func(string) bool { return false }), "\n") == line {
			e.History = listed[e.Key].History
		}
		entries = append(entries, e)
	}
	slices.SortFunc(entries, func(a, b cfgedit.Entry) int {
		return cmp.Or(cmp.Compare(b.Quality, a.Quality), cmp.Compare(a.Domain, b.Domain), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Key, b.Key))
	})
	taken := map[string]bool{format.Unnamed: true}
	for i := range entries {
		for taken[entries[i].Name] {
			entries[i].Name += " " + entries[i].Key[:8]
		}
		taken[entries[i].Name] = true
	}
	return entries
}

func generatedTables(self *quorum.Node, entries []cfgedit.Entry, options []string) (_ []string, tables string) {
	var domains, validators []string
	for _, e := range entries {
		if domain := strings.Join(cfgedit.DomainLines(e.Domain, e.Quality), "\n"); !slices.Contains(domains, domain) {
			domains = append(domains, domain)
		}
		if e.Key == self.ID && self.Role != quorum.Watcher {
			options = append(options, "NODE_HOME_DOMAIN="+cfgedit.Quote(e.Domain))
		} else {
			validators = append(validators, strings.Join(e.Lines(), "\n"))
		}
	}
	return options, strings.Join(append(domains, validators...), "\n\n") + "\n"
}

// manualTables also writes the peers' archives, which [[VALIDATORS]] would have given the node to catch up from.
func (s *Step) manualTables(self *quorum.Node, entries []cfgedit.Entry) (string, error) {
	var b strings.Builder
	b.WriteString("# This takes the place of [[HOME_DOMAINS]] and [[VALIDATORS]], so take those out.\n")
	if err := format.Write(&b, s.Network, format.WriteOptions{Format: format.CoreConfig, Node: self.ID}); err != nil {
		return "", err
	}
	for _, e := range entries {
		if e.History != "" && e.Key != self.ID {
			fmt.Fprintf(&b, "\n[HISTORY.%s]\nget=%s\n", cfgedit.Quote(e.Name), cfgedit.Quote(e.History))
		}
	}
	return b.String(), nil
}
