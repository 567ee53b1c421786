package probe

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"maps"
	"slices"

	"github.com/quorate/quorate/internal/base/keytext"
)

const (
	checkpoint = 64             // ledgers
	normalLag  = 2 * checkpoint // publishing takes time, and caches keep a state file for a while
	absurdLead = 500_000        // about a month of ledgers
)

func networkID(passphrase string) string {
	sum := sha256.Sum256([]byte(passphrase))
	return base64.StdEncoding.EncodeToString(sum[:])
}

// judgeNetworks marks the archives that are not of the network with this id, or if that is "", of most archives' network.
func judgeNetworks(answers map[string]*answer, id string) {
	whose := "the input's"
	if id == "" {
		id, whose = commonNetwork(answers), "that of most archives"
	}
	for _, a := range answers {
		switch {
		case a.state != Current:
		case a.passphrase == "":
			a.reason = "its state file names no network, so it is taken to be of this one"
		case id == "":
			a.state = OtherNetwork
			a.reason = fmt.Sprintf("its network is %.80q, but no network has the most archives, and the input names none", a.passphrase)
		case networkID(a.passphrase) != id:
			a.state = OtherNetwork
			a.reason = fmt.Sprintf("its network is %.80q, which is not %s", a.passphrase, whose)
		}
	}
}

// commonNetwork returns "" for a tie, where a guess could count foreign archives as sound.
func commonNetwork(answers map[string]*answer) (id string) {
	votes, most := map[string]int{}, 0
	for _, a := range answers {
		if a.passphrase == "" {
			continue
		}
		votes[a.passphrase]++
		if n := votes[a.passphrase]; n > most {
			id, most = networkID(a.passphrase), n
		} else if n == most {
			id = ""
		}
	}
	return id
}

// judgeLedgers marks the archives that are behind the newest, or behind a ledger that the network has reached.
// It goes by the newest and not by the majority, since most archives may be stale.
func judgeLedgers(answers map[string]*answer, reached uint32) (notes []string) {
	var urls []string
	for _, url := range slices.Sorted(maps.Keys(answers)) {
		if a := answers[url]; a.state == Current && *a.ledger == 0 {
			a.state, a.reason = Behind, "it has published no checkpoint"
		} else if a.state == Current {
			urls = append(urls, url)
		}
	}
	if len(urls) == 0 {
		return nil
	}
	ledger := func(i int) int64 { return int64(*answers[urls[i]].ledger) }
	slices.SortStableFunc(urls, func(a, b string) int { return cmp.Compare(*answers[b].ledger, *answers[a].ledger) })
	published := int64(reached)/checkpoint*checkpoint - 1 // the last checkpoint before it
	if len(urls) > 1 && ledger(0)-max(ledger(1), published) > absurdLead {
		a := answers[urls[0]]
		a.state, a.reason = OtherNetwork, fmt.Sprintf("it claims ledger %d, and no other archive is past %d", ledger(0), ledger(1))
		notes = append(notes, fmt.Sprintf("If %s is right about its ledger, every other archive is stale.", keytext.Hide(urls[0])))
		urls = urls[1:]
	}
	newest, source := ledger(0), urls[0]
	if published > newest {
		newest, source = published, "a node's report"
	} else {
		notes = append(notes, fmt.Sprintf("The newest archive is at ledger %d. A probe cannot tell whether all are equally stale.", newest))
	}
	for i, url := range urls {
		if lag := newest - ledger(i); lag > normalLag {
			a := answers[url]
			a.state, a.reason = Behind, fmt.Sprintf("it is at ledger %d, which is %d behind %s", ledger(i), lag, source)
		}
	}
	return notes
}
