// Package sep1 checks what a stellar.toml says of its validators against SEP-1.
package sep1

import (
	"cmp"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"

	"github.com/quorate/quorate/internal/base/cite"
	"github.com/quorate/quorate/internal/base/keytext"
	"github.com/quorate/quorate/internal/base/spelling"
	"github.com/quorate/quorate/internal/base/tomltree"
	"github.com/quorate/quorate/internal/rule"
	"github.com/quorate/quorate/internal/stellar/corecfg"
)

type value = tomltree.Value

type checker struct {
	faults []corecfg.Fault
	lines  map[[2]string]int // where each field first has each value
}

// maxSize is SEP-1's limit of 100 KB, as the SDKs count it.
const maxSize = 100 * 1024

// Check returns the faults of a stellar.toml of size bytes. A fatal one hides an entry.
func Check(root *value, size int) []corecfg.Fault {
	c := &checker{lines: map[[2]string]int{}}
	if size > maxSize {
		message := fmt.Sprintf("the file has %d bytes, and SEP-1 allows 100 KB, so clients may not read it", size)
		c.fault(&value{}, rule.SEP1, corecfg.Doubt, message,
			"shorten it; an entry of [[CURRENCIES]] can link to a file of its own").Subject = "file"
	}
	if v := root.Get("NETWORK_PASSPHRASE"); v != nil {
		corecfg.CheckPassphrase(&c.faults, v, v.Text)
	}
	c.seeds(root)
	if list := root.Get("VALIDATORS"); c.is(list, tomltree.Array) {
		for _, entry := range list.Items {
			if c.is(entry, tomltree.Table) {
				c.validator(entry)
			}
		}
	}
	if list := root.Get("OUR_VALIDATORS"); c.is(list, tomltree.Array) {
		for _, v := range list.Items {
			if key, _, _ := strings.Cut(strings.TrimSpace(v.Text), " "); c.is(v, tomltree.String) && !strings.HasPrefix(key, "$") {
				c.key(v, key)
			}
		}
	}
	if list := root.Get("NODE_NAMES"); c.is(list, tomltree.Array) {
		for _, v := range list.Items {
			c.is(v, tomltree.String)
		}
	}
	return c.faults
}

func (c *checker) fault(at *value, r *rule.Rule, weight corecfg.Weight, message, fix string) *corecfg.Fault {
	return corecfg.AddFault(&c.faults, at, r, weight, cite.Plain(message), fix)
}

// malformed notes a field that has the wrong form.
func (c *checker) malformed(v *value, weight corecfg.Weight, message, fix string) {
	c.fault(v, rule.SEP1, weight, message, fix).State = corecfg.Excerpt(v.Text)
}

// is reports whether v is there and of the given kind. Another kind is a fault.
func (c *checker) is(v *value, kind tomltree.Kind) bool {
	if v != nil && v.Kind != kind {
		fix := "write it as " + kind.String()
		if v.Key == "VALIDATORS" {
			fix = "head each entry with [[VALIDATORS]], in double brackets"
		}
		c.fault(v, rule.WrongType, corecfg.Fatal, fmt.Sprintf("%s is %s, not %s", cmp.Or(v.Key, "this entry"), v.Kind, kind), fix)
	}
	return v != nil && v.Kind == kind
}

// seeds looks everywhere, since the whole file is public. A PUBLIC_KEY has its own check.
func (c *checker) seeds(root *value) {
	for v := range root.All() {
		if v.SeedKey != "" && v.Key != "PUBLIC_KEY" {
			c.fault(v, rule.BadKey, corecfg.Refusal, "this is a secret seed, in a file that is meant to be public",
				"remove it, and replace the seed if the file was published").State = v.SeedKey
		}
	}
}

func (c *checker) validator(entry *value) {
	fields := []string{"ALIAS", "DISPLAY_NAME", "PUBLIC_KEY", "HOST", "HISTORY"}
	for _, v := range entry.Items {
		if !slices.Contains(fields, v.Key) && v.Key != "HOME_DOMAIN" {
			c.unknownField(v, fields)
		} else if c.is(v, tomltree.String) && (v.Text != "" || v.Key == "PUBLIC_KEY") {
			c.field(v)
		}
	}
	if entry.Get("PUBLIC_KEY") == nil {
		c.fault(entry, rule.MissingField, corecfg.Doubt, "this [[VALIDATORS]] entry has no PUBLIC_KEY, so it names no node",
			`add PUBLIC_KEY="G..."`).State = "PUBLIC_KEY"
	}
}

// unknownField lets extensions through, but not a slip or a config's name for a field.
func (c *checker) unknownField(v *value, fields []string) {
	if meant := cmp.Or(map[string]string{"ADDRESS": "HOST", "NAME": "ALIAS"}[v.Key], spelling.Closest(v.Key, fields)); meant != "" {
		c.fault(v, rule.UnknownField, corecfg.Doubt, "SEP-1 has no field "+v.Key+" for a validator, so readers pass it over", "write "+meant)
	}
}

func (c *checker) field(v *value) {
	switch v.Key {
	case "PUBLIC_KEY":
		c.once(v, c.key(v, v.Text), rule.DuplicateKey, corecfg.Fatal)
	case "ALIAS":
		if n := len(v.Text); n < 2 || n > 16 || strings.Trim(v.Text, "abcdefghijklmnopqrstuvwxyz0123456789-") != "" {
			c.malformed(v, corecfg.Doubt, fmt.Sprintf("ALIAS %q is not 2 to 16 lower-case letters, digits and hyphens", v.Text),
				"shorten or respell it; DISPLAY_NAME takes any text")
		}
		c.once(v, v.Text, rule.DuplicateName, corecfg.Doubt)
	case "HOST":
		peer := Peer(v.Text)
		if peer == "" {
			c.malformed(v, corecfg.Doubt, "HOST is not a domain or an IP address with a port", "write it as in core.example.org:11625")
		} else if !corecfg.Dials(v.Text) {
			c.malformed(v, corecfg.Doubt, "HOST has a form that "+corecfg.Release+" never dials", corecfg.AddressForm)
		} else if _, _, err := net.SplitHostPort(v.Text); err != nil {
			c.malformed(v, corecfg.Remark, "HOST has no port, which SEP-1 asks for", "add :11625 if the node uses the default")
		}
		c.once(v, peer, rule.SharedAddress, corecfg.Doubt)
	case "HISTORY":
		archive := corecfg.ExactArchive(v.Text)
		if scheme, rest, _ := strings.Cut(v.Text, "://"); scheme == "" || rest == "" || strings.ContainsAny(v.Text, " \t{") {
			c.malformed(v, corecfg.Doubt, "HISTORY is not a plain URL", "give the archive's root, as in https://history.example.org/core-1/")
		}
		c.once(v, spelling.Archive(archive), rule.SharedHistory, corecfg.Doubt)
	}
}

// key returns the key that text stands for, or "".
func (c *checker) key(at *value, text string) string {
	key, err := keytext.Key(strings.TrimSpace(text))
	if err != nil {
		message, fix, _ := strings.Cut(err.Error(), "; ")
		c.fault(at, rule.BadKey, corecfg.Fatal, message, cmp.Or(fix, "copy the key again from the node")).State = corecfg.Excerpt(text)
		return ""
	}
	if key != text {
		c.fault(at, rule.BadKey, corecfg.Refusal, "this key has lower-case letters or spaces around it", "write "+key)
	}
	return key
}

// once reports a field that has the value of an earlier entry's.
func (c *checker) once(v *value, text string, r *rule.Rule, weight corecfg.Weight) {
	if first, seen := c.lines[[2]string{v.Key, text}]; seen {
		message := cite.Line("this "+v.Key+" is listed twice, first on ", first, "")
		corecfg.AddFault(&c.faults, v, r, weight, message, "give each validator its own").State = corecfg.Excerpt(text)
	} else if text != "" {
		c.lines[[2]string{v.Key, text}] = v.Line
	}
}

// Peer returns a peer's address as host:port in one spelling, or "" if it is none.
func Peer(address string) string {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		host, port = address, "11625"
	}
	host = strings.TrimSuffix(strings.ToLower(host), ".")
	number, err := strconv.ParseUint(port, 10, 16)
	named := host != "" && strings.Trim(host, "abcdefghijklmnopqrstuvwxyz0123456789-._") == "" && !tomltree.IsTemplate(host)
	if err != nil || number == 0 || !named && net.ParseIP(host) == nil {
		return ""
	}
	return net.JoinHostPort(host, strconv.FormatUint(number, 10))
}
