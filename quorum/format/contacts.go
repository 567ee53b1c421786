package format

import (
	"slices"
	"strings"

	"github.com/quorate/quorate/internal/base/keytext"
)

// ContactsOf returns the ways to reach a node's operator that the document gives.
func (d *Document) ContactsOf(id string) []string {
	owner := ""
	for i := range d.Nodes {
		if n := &d.Nodes[i]; n.ID == id && d.contacts != nil {
			return d.contacts
		} else if n.ID == id {
			owner = n.OrganizationID
		}
	}
	for _, org := range d.Organizations {
		if org.ID == owner || slices.Contains(org.Validators, id) {
			return org.Contacts
		}
	}
	return nil
}

// withContact adds an e-mail address after the others, and anything else at the end.
func withContact(contacts []string, kind, value string) []string {
	switch value = keytext.HideURLs(keytext.Hide(strings.TrimSpace(value))); {
	case value == "" || slices.Contains(contacts, value):
		return contacts
	case strings.HasSuffix(kind, "email"):
		at := slices.IndexFunc(contacts, func(c string) bool { return !strings.Contains(c, "@") || strings.Contains(c, " ") })
		if at >= 0 {
			return slices.Insert(contacts, at, value)
		}
	case kind != "url":
		value = kind + " " + value
	}
	return append(contacts, value)
}

func publishedContacts(root *value) (contacts []string) {
	add := func(table *value, field, kind string) {
		if v := table.Get(field); v != nil {
			contacts = withContact(contacts, kind, v.Text)
		}
	}
	about := root.Get("DOCUMENTATION")
	add(about, "ORG_SUPPORT_EMAIL", "email")
	add(about, "ORG_OFFICIAL_EMAIL", "email")
	if people := root.Get("PRINCIPALS"); people != nil && len(people.Items) > 0 {
		add(people.Items[0], "email", "email")
	}
	add(about, "ORG_PHONE_NUMBER", "phone")
	add(about, "ORG_URL", "url")
	add(about, "ORG_KEYBASE", "keybase")
	return contacts
}
