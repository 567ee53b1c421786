package testkit

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/stellar/go-stellar-sdk/strkey"

	"github.com/quorate/quorate/internal/base/keytext"
)

// Seed is the secret seed that belongs to a name, and Key its public key.
func Seed(name string) string {
	raw := sha256.Sum256([]byte(name))
	return strkey.MustEncode(strkey.VersionByteSeed, raw[:])
}

// Key is the public key of [Seed].
func Key(name string) string {
	key, _ := keytext.PublicKey(Seed(name))
	return key
}

// A World is some organisations, for which it writes a snapshot and configs. Configs
// have the slips and the layouts of real ones.
type World struct {
	*rand.Rand
	orgs     [][]string // the names of each one's validators
	comments int
}

// NewWorld returns 2 to 5 organisations of 1 to 4 validators.
func NewWorld(seed uint64) *World {
	w := &World{Rand: rand.New(rand.NewPCG(seed, 14))}
	for o := range []int{2, 3, 4, 4, 5, 5}[w.IntN(6)] {
		var names []string
		for i := range []int{1, 2, 3, 3, 3, 3, 4}[w.IntN(7)] {
			names = append(names, fmt.Sprintf("%c%d", 'a'+o, i))
		}
		w.orgs = append(w.orgs, names)
	}
	return w
}

func (w *World) chance(percent int) bool { return w.IntN(100) < percent }

func (w *World) pick(choices ...string) string { return choices[w.IntN(len(choices))] }

type snapshotSet struct {
	Threshold  int           `json:"threshold"`
	Validators []string      `json:"validators"`
	Inner      []snapshotSet `json:"innerQuorumSets"`
}

// Snapshot writes Stellarbeat JSON, in which most validators use the customary set.
func (w *World) Snapshot() string {
	type node struct {
		Key        string      `json:"publicKey"`
		Name       string      `json:"name"`
		Domain     string      `json:"homeDomain"`
		Host       string      `json:"host"`
		History    string      `json:"historyUrl"`
		Validating bool        `json:"isValidating"`
		Set        snapshotSet `json:"quorumSet"`
	}
	var common snapshotSet
	for _, names := range w.orgs {
		org := snapshotSet{Threshold: len(names)/2 + 1}
		for _, name := range names {
			org.Validators = append(org.Validators, Key(name))
		}
		common.Inner = append(common.Inner, org)
	}
	common.Threshold = len(w.orgs) - (len(w.orgs)-1)/3
	var nodes []node
	for _, names := range w.orgs {
		set := common
		if w.chance(15) {
			set.Threshold = 1 + w.IntN(len(w.orgs))
		}
		for _, name := range names {
			nodes = append(nodes, node{Key(name), name, name[:1] + ".example", name + ".example:11625", "https://h.example/" + name, !w.chance(6), set})
		}
	}
	text, _ := json.Marshal(nodes)
	return string(text)
}

// comment returns a numbered comment now and then.
func (w *World) comment(percent int) string {
	if !w.chance(percent) {
		return ""
	}
	w.comments++
	return fmt.Sprintf(" # note %d, \"é\"", w.comments)
}

// key is a validator's key, or now and then the one that it had before.
func (w *World) key(name string) string {
	switch {
	case w.chance(5):
		return Key("old " + name)
	case w.chance(1):
		return strings.ToLower(Key(name))
	}
	return Key(name)
}

// Config writes the config of the validator a0, or of a watcher.
func (w *World) Config() string {
	var b strings.Builder
	line := func(format string, args ...any) { b.WriteString(fmt.Sprintf(format, args...) + w.comment(10) + "\n") }
	validator := w.chance(60)
	line("HTTP_PORT=%s", w.pick("11626", "11626", "11626", "11626", `"11626"`))
	if validator {
		line("NODE_IS_VALIDATOR=%s", w.pick("true", "true", "true", "True"))
		if line(`NODE_SEED="%s self"`, Seed("a0")); w.chance(85) {
			line(`NODE_HOME_DOMAIN="%sa.example"`, w.pick("", "", "", "www."))
		}
	}
	if w.chance(35) {
		line("FAILURE_SAFETY = %d", w.IntN(4))
	}
	if w.chance(25) {
		line("UNSAFE_QUORUM=true")
	}
	var orgs [][]string
	for i, names := range w.orgs {
		if w.chance(15) {
			names = names[:max(1, len(names)-1)]
		}
		if i == 0 || !w.chance(12) {
			orgs = append(orgs, names)
		}
	}
	if w.chance(50) {
		w.manual(line, orgs, validator)
	} else {
		w.generated(line, orgs, validator)
	}
	return b.String()
}

func (w *World) generated(line func(string, ...any), orgs [][]string, validator bool) {
	for i, names := range orgs {
		quality, inline := w.pick("HIGH", "HIGH", "HIGH", "HIGH", "MEDIUM", "MEDIUM", "LOW", "CRITICAL", "high"), i > 0 && w.chance(15)
		if !inline {
			line("%s[[HOME_DOMAINS]]", w.pick("", "\n"))
			line(`HOME_DOMAIN="%s.example"`, names[0][:1])
			line(`QUALITY="%s"`, quality)
		}
		for _, name := range names {
			if validator && name == "a0" && w.chance(90) {
				continue
			}
			indent := w.pick("", "", "\t")
			line("%s[[VALIDATORS]]", w.pick("", "\n"))
			line(`%sNAME="%s"`, indent, name)
			line(`%sHOME_DOMAIN="%s.example"`, indent, name[:1])
			if line(`%sPUBLIC_KEY = '%s'`, indent, w.key(name)); w.chance(50) {
				line(`%sADDRESS="%s.example"`, indent, name)
			}
			if w.chance(93) {
				line(`%sHISTORY="curl -sf https://h.example/%s/{0} -o {1}"`, indent, name)
			}
			if inline {
				line(`%sQUALITY="%s"`, indent, w.pick(quality, quality, quality, quality, "MEDIUM"))
			}
		}
	}
}

func (w *World) manual(line func(string, ...any), orgs [][]string, validator bool) {
	table := func(path string, names []string) {
		if line("%s[%s]", w.pick("", "\n"), path); w.chance(70) {
			line("THRESHOLD_PERCENT=%s", w.pick("34", "50", "51", "51", "66", "67", "67", "100"))
		}
		var items []string
		for _, name := range names {
			item := `"` + w.key(name) + w.pick("", " "+name) + `"`
			if validator && name == "a0" {
				item = `"$self"`
			}
			if items = append(items, item); w.chance(2) {
				items = append(items, `"`+Key(name)+`"`)
			}
		}
		switch {
		case items == nil:
		case w.chance(50):
			line("VALIDATORS=[%s]", strings.Join(items, w.pick(",", ", ")))
		default:
			line("VALIDATORS=[")
			for i, item := range items {
				if i < len(items)-1 || w.chance(50) {
					item += ","
				}
				line("  %s", item)
			}
			line("]")
		}
	}
	var flat []string
	for share := []int{0, 0, 25, 100}[w.IntN(4)]; len(orgs) > 0 && w.chance(share); {
		flat, orgs = append(flat, orgs[0]...), orgs[1:]
	}
	path := "QUORUM_SET"
	if flat != nil || w.chance(80) {
		table(path, flat)
	}
	if flat != nil && orgs != nil && w.chance(40) {
		path += ".tier"
	}
	for _, names := range orgs {
		table(path+"."+names[0][:1], names)
	}
}
