package container

import (
	"cmp"

	"github.com/quorate/quorate/internal/rule"
)

// satoshiPay turns values into the variables that SatoshiPay's chart hands to its image,
// and writes the config that the image makes of those.
func (t *translation) satoshiPay(c *chart, given *setting, m *manifest) {
	all := settings{}
	for _, key := range []string{"networkPassphrase", "nodeSeed", "nodeIsValidator", "preferredPeerKeys", "history", "quorumSet"} {
		if s := given.get(key); s.isTrue() {
			all[optionName(key)] = s
		}
	}
	for _, s := range all {
		s.each(func(inner *setting) { inner.text, _ = inner.printed() })
	}
	if secret := given.get("existingNodeSeedSecret"); secret.isTrue() || all["NODE_SEED"] == nil {
		all["NODE_SEED"] = &setting{line: cmp.Or(secret, given.items[0]).line, text: "${VARIABLE}"}
	}
	if all["NODE_IS_VALIDATOR"] == nil {
		all["NODE_IS_VALIDATOR"] = &setting{line: given.get("nodeIsValidator").line, text: "false"}
	}
	if all["NETWORK_PASSPHRASE"] == nil {
		// The image has the same default as the chart.
		all["NETWORK_PASSPHRASE"] = &setting{line: given.get("networkPassphrase").line, text: c.defaults["networkPassphrase"].text}
	}
	if s := given.get("unsafeQuorum"); s.isTrue() {
		all["UNSAFE_QUORUM"] = &setting{line: s.line, text: "true", err: s.err}
		if s.text == "false" {
			message := c.name + ` takes any string for true, so "false" in quotes turns UNSAFE_QUORUM on`
			t.slip(s, Slip{Rule: rule.BadValue, Harm: Ignored, Message: message, Fix: "write true, which is what the node runs with"})
		}
	}
	if names := t.entries(given.get("nodeNames")); names != nil {
		all["NODE_NAMES"] = &setting{line: given.get("nodeNames").line, kind: list}
		for _, entry := range names {
			all["NODE_NAMES"].items = append(all["NODE_NAMES"].items, t.nodeName(c, entry))
		}
	}
	// These variables come last in the pod, so they win.
	if environment := given.get("environment"); environment.isTrue() && t.has("environment", environment, table) {
		for _, s := range environment.items {
			if text, _ := s.printed(); isVariable(s.key) {
				all[s.key] = m.variable(piece{Frame: Frame{table: []int{s.line}}}, []string{""}, assignment{s.key, text, 1, kubernetes})
			}
		}
	}
	t.ignoredKeys(c, given)
	t.variables(all, byLevels)
}

func (t *translation) nodeName(c *chart, entry *setting) *setting {
	key, name := entry.get("publicKey"), entry.get("name")
	if key.empty() || name.empty() {
		t.fail(entry, c.name+" needs publicKey and name in each entry of nodeNames, spelt exactly so")
		return entry
	}
	text, _ := name.printed()
	return &setting{line: entry.line, text: key.text + " " + text}
}
