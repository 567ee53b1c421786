package format

import (
	"fmt"
	"math"

	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/quorum"
)

const (
	maxBytes        = 128 << 20           // of one input, after decompression
	maxLogBytes     = 16 << 30            // of a log, which is streamed
	maxPreamble     = 16 << 20            // before the first line of stellar-core's, in what does not begin like a log
	maxEntries      = 4 << 20             // keys and inner sets in all its quorum sets
	entriesPerSlot  = 64                  // what a ledger of /scp counts as among those entries
	maxSetEntries   = 2 * quorum.MaxNodes // in one set, written out
	maxLatin1       = 1 << 20             // bytes that are not UTF-8
	maxConfigValues = 8 * quorum.MaxNodes // in a stellar-core.cfg
)

func errTooDeep() error {
	return fmt.Errorf("the quorum set is nested more than %d levels deep", quorum.MaxDepth)
}

func errTooWide() error {
	return fmt.Errorf("written out, this quorum set has more entries than the limit of %d", maxSetEntries)
}

// count adds entries of a quorum set to the file's total.
func (s *source) count(entries int) error {
	if s.entries += entries; s.entries > maxEntries {
		return fmt.Errorf("the quorum sets have more entries than the limit of %d", maxEntries)
	}
	if s.setLimit > 0 && s.entries > s.setLimit {
		return errTooWide()
	}
	return nil
}

// oneSet limits the entries that are counted until done is called.
func (s *source) oneSet() (done func()) {
	s.setLimit = s.entries + maxSetEntries
	return func() { s.setLimit = 0 }
}

// identity checks a node's identity, once however often the file repeats it.
func (s *source) identity(typed string) (string, error) {
	if id, ok := s.ids[typed]; ok {
		return id, s.count(1)
	}
	id, err := keytext.Identity(typed)
	if err != nil {
		return "", err
	}
	if s.ids == nil {
		s.ids = map[string]string{}
	}
	if s.ids[typed] = id; len(s.ids) > quorum.MaxNodes {
		return "", fmt.Errorf("the input has more nodes than the limit of %d", quorum.MaxNodes)
	}
	return id, s.count(1)
}

// noteEmptySet records a node's set that has a threshold but no members, and so
// counts as unknown. Crawlers write a huge threshold where they saw no set.
func (s *source) noteEmptySet(threshold int) {
	s.emptySets = s.emptySets || threshold > 0 && threshold < math.MaxInt32
}
