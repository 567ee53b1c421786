package audit

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/quorate/quorate/analyze"
	"github.com/quorate/quorate/analyze/internal/measure"
	"github.com/quorate/quorate/internal/stellar/probe"
	"github.com/quorate/quorate/quorum"
	"github.com/quorate/quorate/quorum/format"
	"github.com/quorate/quorate/quorum/load"
	"github.com/quorate/quorate/sat"
)

// Options are the assumptions of an audit or a comparison, and the means to
// answer it. The zero value assumes nothing. [NewOptions] makes those that the command uses.
type Options struct {
	Down, Faulty quorum.NodeSet // as in [analyze.Options]
	// Planned are those of Down that are yet to be stopped, as for maintenance. [Run]
	// then also gives the margins beforehand.
	Planned quorum.NodeSet
	// CoreOnly makes the verdict and MinSplitting count forks of the core alone.
	CoreOnly bool
	// Node is the identity of the operator's own node, if there is one. Questions
	// about it take it to be up and honest.
	Node string
	// NodeStandsIn says that Node was not named by itself, and stands for several that adopt one config.
	NodeStandsIn bool
	// Documents are the files behind the network. [Run] lints them.
	Documents []*format.Document

	// MinBlocking and MinSplitting are the least margins that pass, for the network
	// and for Node. They count the groups of By, an attribute as for
	// [quorum.Network.GroupBy], or nodes when it is empty.
	MinBlocking, MinSplitting int
	By                        string

	// Now, if set, keeps advice from dropping a key that a snapshot lacks or shows running,
	// if that is more than a week old.
	Now time.Time
	// MaxAge, if set, makes it an error that the snapshot is older than this at Now.
	MaxAge time.Duration

	// Live says that Down has the nodes that the input reports as not validating. The
	// archives that it reports as broken then count as lost in findings too.
	Live bool
	// Probe, if set, is what [load.Situation.ProbeArchives] found for this network. The archives
	// that it shows to be lost count as those that the input reports as broken do under Live.
	Probe *probe.Report
	// NowAndBest asks for [Report.Current] and [Report.Best].
	NowAndBest bool

	NoReplay bool // do not stage the witnesses
	Engine   analyze.Engine
	Solver   sat.Solver

	organization []string      // the keys of the organisation whose fitness for the top tier is asked
	reload       *load.Options // how the network is made from Documents, if that is known
}

func (o Options) internal() measure.Options {
	return measure.Options{
		Down: o.Down, Faulty: o.Faulty, Planned: o.Planned, Node: o.Node, By: o.By, Documents: o.Documents,
		MinBlocking: o.MinBlocking, MinSplitting: o.MinSplitting, Now: o.Now, MaxAge: o.MaxAge,
		CoreOnly: o.CoreOnly, Live: o.Live, NowAndBest: o.NowAndBest, Probe: o.Probe,
		NoReplay: o.NoReplay, Engine: o.Engine, Solver: o.Solver, Reload: o.reload, Organization: o.organization,
	}
}

// A Request is what an operator asks, with nodes by name. The zero value is the command's default.
type Request struct {
	// Options are taken as they are, except for those that [NewOptions] settles: Node, Down,
	// Faulty, Planned and Documents, and Now if it is zero.
	Options
	// NodeName is the own node. By default it is the one whose config was given.
	NodeName string
	// DownNames and FaultyNames name nodes or organisations, as for [load.Situation.Nodes].
	DownNames, FaultyNames []string
}

// NewOptions settles the own node, who is down and the present time. With the result, [Run],
// [Compare] and [Fix] give the command's answers. For a change, give it [load.Change.Both].
func NewOptions(s *load.Situation, r Request) (Options, error) {
	opts := r.Options
	opts.Documents, opts.reload = s.Documents, &load.Options{Unknown: new(s.Unknown), From: s.From}
	opts.organization = s.Organization
	if opts.Now.IsZero() {
		opts.Now = time.Now()
	}
	var err error
	if opts.Down, opts.Faulty, err = s.Failures(r.DownNames, r.FaultyNames, r.Live); err != nil {
		return opts, err
	}
	opts.Planned = opts.Down
	if r.Live {
		opts.Planned = opts.Down.Minus(s.NotValidating())
	}
	groups, err := s.Network.GroupBy(cmp.Or(r.By, "node"))
	if err != nil {
		return opts, fmt.Errorf("--by: %w", err)
	}
	opts.By = groups.By()
	opts.Node, err = ownNode(s, r.NodeName)
	opts.NodeStandsIn = r.NodeName == "" && opts.Node != "" && s.Own() != nil && len(s.Own().Selves()) > 1
	return opts, err
}

// ownNode returns the identity of the node that is named, or else of the one whose file was given, or "".
func ownNode(s *load.Situation, name string) (string, error) {
	if name == "" {
		if own := s.Own(); own != nil {
			if v, ok := s.Network.Index(own.Self); ok && s.Network.Node(v).HasSet() {
				// Of several that adopt the file, one that runs stands for them all.
				if up := s.Selves(own).Minus(s.NotValidating()); !up.Empty() && !up.Has(v) {
					v = up.First()
				}
				return s.Network.Node(v).ID, nil
			}
		}
		for v := range s.Network.Indexes(slices.Values(s.Organization)).Minus(s.NotValidating()).All() {
			if n := s.Network.Node(v); s.Own() == nil && n.Votes() {
				return n.ID, nil
			}
		}
		return "", nil
	}
	v, err := s.Node(name)
	if err != nil {
		return "", fmt.Errorf("--node: %w", err)
	}
	if !s.Network.Node(v).HasSet() {
		return "", fmt.Errorf("--node: the quorum set of %s is unknown", s.Network.Label(v))
	}
	return s.Network.Node(v).ID, nil
}
