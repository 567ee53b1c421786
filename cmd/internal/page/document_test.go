package page

import (
	"strings"
	"testing"
)

func TestTheCommandShowsNoFolderOrSecret(t *testing.T) {
	for arguments, want := range map[string]string{
		"audit /gone/a.json env=prod/b.toml --html=/x/r.html": "audit a.json b.toml --html=r.html",
		"-o/x/y.prom -v --live":                               "-oy.prom -v --live",
		"--self n=/x/a.cfg --self=m=x/b.cfg --self A/B":       "--self n=a.cfg --self=m=b.cfg --self A/B",
		"--down A/B --node=C/D -":                             "--down A/B --node=C/D -",
		"https://u:pw@example.org/nodes?token=t":              "example.org/nodes",
		"example.org/quorum?token=a/b u:pw@example.org":       "quorum example.org",
	} {
		if got := (Origin{Arguments: strings.Fields(arguments)}).command(); got != "quorate "+want {
			t.Errorf("%s is shown as %s, want %s", arguments, got, want)
		}
	}
}
