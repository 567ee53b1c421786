package format

import (
	"bytes"
	"encoding/base64"
	"maps"
	"slices"

	"github.com/quorate/quorate/internal/stellar/wire"
	"github.com/quorate/quorate/quorum"
)

var historySpec = spec{
	format: SCPHistory,
	// A record starts with its length, with the top bit set.
	isBinary: func(data []byte) bool {
		return data[0] >= 0x80 && data[0] <= 0x87 || string(data[:4]) == "\xff\xff\xff\xff"
	},
	readBinary: (*source).readHistory,
}

// maxLedgers is far above the 64 of one file, so that files can be joined.
const maxLedgers = 1 << 18

// readHistory gives each sender in an archive's scp file the last set that it
// named there.
func (s *source) readHistory(data []byte) (*Document, *Error) {
	sets, named, n := map[[32]byte]*quorum.Set{}, map[string][32]byte{}, 0
	for raw, err := range wire.Records(bytes.NewReader(data)) {
		if err != nil {
			return nil, s.errorf("%v", err)
		}
		if n++; n > maxLedgers {
			return nil, s.errorf("the file has more ledgers than the limit of %d", maxLedgers)
		}
		record, err := wire.DecodeSCPRecord(raw)
		if err != nil {
			return nil, s.errorf("record %d is not SCP history (%v); of an archive's files, only scp-*.xdr.gz hold quorum sets", n, err)
		}
		for i := range record.Sets {
			if set := record.Sets[i]; sets[set.Hash()] == nil {
				sets[set.Hash()] = &set
				if err := s.count(entriesOf(&set)); err != nil {
					return nil, s.errorf("record %d: %v", n, err)
				}
			}
		}
		for _, sender := range record.Senders {
			if was, ok := named[sender.Node]; ok && was != sender.SetHash {
				s.warnf("%s changes its quorum set within the file, and its last one was taken", sender.Node)
			}
			named[sender.Node] = sender.SetHash
		}
		if len(named) > quorum.MaxNodes {
			return nil, s.errorf("the input has more nodes than the limit of %d", quorum.MaxNodes)
		}
	}
	if len(named) == 0 {
		return nil, s.errorf("the file holds no SCP messages")
	}
	doc := &Document{Format: SCPHistory}
	for _, id := range slices.Sorted(maps.Keys(named)) {
		hash := named[id]
		if sets[hash] == nil {
			s.warnf("%s names a quorum set that is not in the file", id)
		}
		doc.Nodes = append(doc.Nodes, quorum.Node{
			ID: id, QuorumSet: sets[hash], Status: quorum.Validating, AdvertisedHash: base64.StdEncoding.EncodeToString(hash[:]),
		})
	}
	return doc, nil
}

func entriesOf(s *quorum.Set) int {
	n := 1 + len(s.Validators)
	for i := range s.InnerSets {
		n += entriesOf(&s.InnerSets[i])
	}
	return n
}
