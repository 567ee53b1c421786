// Package keytext judges keys as people type and paste them, and keeps secret
// seeds out of everything that is read.
package keytext

import (
	"crypto/ed25519"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode"

	"github.com/stellar/go-stellar-sdk/strkey"
)

// Hidden stands in for a secret seed.
const Hidden = "[secret seed]"

const keyLength = 56

// ErrSeed reports a secret seed where a public key belongs.
var ErrSeed = errors.New("this is a secret seed, not a public key; use the key that starts with G, and replace the seed if the file was shared")

// IsKey reports whether s is a public key exactly as stellar-core takes it.
func IsKey(s string) bool {
	_, ok := Decode(s)
	return ok
}

// Decode returns the bytes of a public key. It agrees with package strkey, which allocates
// too much for what is done with every mention of a key.
func Decode(s string) (key [32]byte, ok bool) {
	if len(s) != keyLength {
		return key, false
	}
	var raw [35]byte // a version, the key, and a CRC-16 of both
	var pending, count, n uint
	for i := range len(s) {
		switch c := uint(s[i]); {
		case c-'A' < 26:
			pending = pending<<5 | (c - 'A')
		case c-'2' < 6:
			pending = pending<<5 | (c - '2' + 26)
		default:
			return key, false
		}
		if count += 5; count >= 8 {
			count -= 8
			raw[n] = byte(pending >> count)
			n++
		}
	}
	var crc uint16
	for _, b := range raw[:33] {
		x := crc>>8 ^ uint16(b)
		x ^= x >> 4
		crc = crc<<8 ^ x<<12 ^ x<<5 ^ x
	}
	return [32]byte(raw[1:]), raw[0] == byte(strkey.VersionByteAccountID) && crc == binary.LittleEndian.Uint16(raw[33:])
}

// IsPrefix reports whether s looks like a key as stellar-core shortens it.
func IsPrefix(s string) bool {
	return len(s) >= 5 && len(s) <= 6 && s[0] == 'G' && s[1]-'A' < 4 && s == strings.ToUpper(s)
}

// Key returns a public key in upper case. Its errors never quote s, which may
// be a damaged seed.
func Key(s string) (string, error) {
	upper := strings.ToUpper(s)
	switch {
	case IsKey(upper):
		return upper, nil
	case strings.Contains(Hide(s), Hidden):
		return "", ErrSeed
	case !strings.HasPrefix(upper, "G"):
		return "", errors.New("this is not a public key, which starts with G and has 56 characters, ending in a checksum")
	case len(s) != keyLength:
		return "", fmt.Errorf("this key has %d characters, not 56, so its checksum fails", len([]rune(s)))
	}
	return "", errors.New("this key fails its checksum, so a character is mistyped")
}

// Identity returns the identity that s stands for in a format that allows any
// string. What is meant as a key must be one: a mistyped key would otherwise
// be read as another node.
func Identity(s string) (string, error) {
	switch s = strings.TrimSpace(s); {
	case s == "":
		return "", errors.New("a key is empty")
	case IsKey(s):
		return s, nil
	case strings.Contains(Hide(s), Hidden):
		return Key(s)
	case len(s) > keyLength && strings.IndexByte(" \t,", s[keyLength]) >= 0 && IsKey(s[:keyLength]):
		return "", errors.New("more text follows this key, which would make it another node; give the key alone")
	case meantAsKey(s) && !isLabelled(s):
		return Key(s)
	}
	return s, nil
}

// isLabelled reports whether s is a word and then a key, which is how generated
// networks name the double of a real node.
func isLabelled(s string) bool {
	word, key, _ := strings.Cut(s, " ")
	return IsKey(key) && len(word) > 1 && strings.IndexFunc(word, func(r rune) bool { return !unicode.IsLetter(r) }) < 0
}

func meantAsKey(s string) bool {
	if len(s) < 40 || len(s) > 62 {
		return false
	}
	var upper, lower, digits int
	for i := range len(s) {
		switch c := s[i]; {
		case c-'A' < 26:
			upper++
		case c-'a' < 26:
			lower++
		case c-'0' < 10:
			digits++
		}
	}
	if s[0]|0x20 == 'g' && s[1]|0x20-'a' < 4 && upper+lower+digits == len(s) {
		return upper == 0 || lower == 0 || len(s) == keyLength
	}
	return upper >= 30 && upper+digits >= 52
}

// PublicKey returns the public key of a secret seed.
func PublicKey(seed string) (string, bool) {
	raw, err := strkey.Decode(strkey.VersionByteSeed, seed)
	if err != nil || len(raw) != ed25519.SeedSize {
		return "", false
	}
	return strkey.MustEncode(strkey.VersionByteAccountID, ed25519.NewKeyFromSeed(raw)[ed25519.SeedSize:]), true
}

// Hide replaces each word that is or holds a secret seed, mistyped or not.
func Hide(s string) string {
	const shortest = 36
	if len(s) < shortest {
		return s
	}
	var out strings.Builder
	done := 0
	for start := 0; start < len(s); start++ {
		end := start
		for end < len(s) && (s[end]|0x20-'a' < 26 || s[end]-'0' < 10) {
			end++
		}
		if end-start >= shortest && holdsSeed(s[start:end]) {
			out.WriteString(s[done:start] + Hidden)
			done = end
		}
		start = end
	}
	if done == 0 {
		return s
	}
	return out.String() + s[done:]
}

func holdsSeed(word string) bool {
	opens := func(s string) bool { return s[0]|0x20 == 's' && s[1]|0x20-'a' < 4 }
	if opens(word) && (len(word) >= keyLength-2 || word == strings.ToUpper(word) || word == strings.ToLower(word)) {
		return true
	}
	// Other text may run into a seed. No honest name is as long as this.
	for i := 1; i+keyLength <= len(word); i++ {
		if opens(word[i:]) {
			return true
		}
	}
	return false
}
