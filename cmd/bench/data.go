package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/quorate/quorate/fixtures"
	"github.com/quorate/quorate/quorum/format"
)

const sharedData = "../shared/data"

// findData settles the folder of inputs. Without the real ones it generates
// networks of the same kinds, whose times compare with each other but not with
// those in the manual.
func (b *bench) findData() (cleanUp func(), err error) {
	if _, missing := os.Stat(sharedData); b.data != "" || missing == nil {
		b.data = cmp.Or(b.data, sharedData)
		return func() {}, nil
	}
	if b.data, err = os.MkdirTemp("", "bench"); err != nil {
		return func() {}, err
	}
	fmt.Println(sharedData, "is not there, so the networks are generated.")
	return func() { _ = os.RemoveAll(b.data) }, generate(b.data)
}

func generate(dir string) error {
	shapes := map[string]fixtures.Shape{"snapshots/followers-280": {Organizations: 7, Followers: 280}}
	for _, n := range []int{4, 6, 8, 10, 12} {
		shapes[fmt.Sprintf("benchmark/orgs-%02d", n)] = fixtures.Shape{Organizations: n, Drift: 0.05}
	}
	for _, n := range []int{16, 24, 32} {
		shapes[fmt.Sprint("large/orgs-", n)] = fixtures.Shape{Organizations: n, Drift: 0.05}
	}
	for _, style := range fixtures.Styles() {
		shapes[fmt.Sprintf("shapes/%s-13", style)] = fixtures.Shape{Style: style, Organizations: 13, Drift: 0.1}
	}
	for name, shape := range shapes {
		shape.Sizes, shape.Seed = []int{3}, 1
		net, err := fixtures.Generate(shape)
		if err != nil {
			return err
		}
		var content bytes.Buffer
		path := filepath.Join(dir, name+".json")
		if err := errors.Join(
			format.Write(&content, net, format.WriteOptions{Format: format.Stellarbeat}),
			os.MkdirAll(filepath.Dir(path), 0o755),
			os.WriteFile(path, content.Bytes(), 0o644),
		); err != nil {
			return err
		}
	}
	return nil
}
