// Dist builds the release archives: for each system a static binary, the manual,
// shell completions, man pages and the licences of what is linked in. Run it with
// "make dist", from the repository's root.
package main

import (
	"bytes"
	"crypto/sha256"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
)

func main() {
	out := flag.String("out", "dist", "the `folder` to write to")
	version := flag.String("version", "devel", "the `version` in the archives' names")
	ldflags := flag.String("ldflags", "", "the linker's `flags`")
	targets := flag.String("targets", "linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64", "the `systems` to build for")
	flag.Parse()
	log.SetFlags(0)
	if err := build(*out, *version, *ldflags, strings.Fields(*targets)); err != nil {
		log.Fatal("dist: ", err)
	}
}

func build(out, version, ldflags string, targets []string) error {
	common, err := extras(version)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(out, 0o755); err != nil {
		return err
	}
	var sums bytes.Buffer
	for _, target := range targets {
		system, arch, _ := strings.Cut(target, "/")
		own, err := compile(system, arch, ldflags)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		folder := strings.Join([]string{"quorate", version, system, arch}, "-")
		name, pack := folder+".tar.gz", packTar
		if system == "windows" {
			name, pack = folder+".zip", packZip
		}
		var archive bytes.Buffer
		if err := pack(&archive, folder, slices.Concat(own, common)); err != nil {
			return err
		}
		if err := writeWhole(filepath.Join(out, name), archive.Bytes()); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive.Bytes()), name)
		fmt.Println(filepath.Join(out, name))
	}
	return writeWhole(filepath.Join(out, "SHA256SUMS"), sums.Bytes())
}

func writeWhole(path string, data []byte) error {
	if err := os.WriteFile(path+".part", data, 0o644); err != nil {
		return err
	}
	return os.Rename(path+".part", path)
}

// compile returns the binary for one system and the licences that go with it.
func compile(system, arch, ldflags string) ([]file, error) {
	scratch, err := os.MkdirTemp("", "quorate-dist")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	goTool := func(args ...string) (string, error) {
		cmd := exec.Command("go", args...)
		cmd.Env, cmd.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+arch), os.Stderr
		text, err := cmd.Output()
		return string(text), err
	}
	name := "quorate"
	if system == "windows" {
		name += ".exe"
	}
	if _, err := goTool("build", "-trimpath", "-ldflags", ldflags, "-o", filepath.Join(scratch, name), "./cmd/quorate"); err != nil {
		return nil, err
	}
	binary, err := os.ReadFile(filepath.Join(scratch, name))
	if err != nil {
		return nil, err
	}
	const origin = "{{if .Standard}}Go {{.Root}}{{else if not .Module.Main}}{{.Module.Path}} {{.Module.Dir}}{{end}}"
	modules, err := goTool("list", "-deps", "-f", origin, "./cmd/quorate")
	if err != nil {
		return nil, err
	}
	notices, err := licences(modules)
	return []file{{name, binary, 0o755}, {"THIRD-PARTY.txt", notices, 0o644}}, err
}

// licences gathers the licence files of modules, given as lines of name and folder.
func licences(modules string) ([]byte, error) {
	var text bytes.Buffer
	for _, line := range slices.Compact(slices.Sorted(strings.Lines(modules))) {
		name, dir, ok := strings.Cut(strings.TrimSpace(line), " ")
		if !ok {
			continue
		}
		entries, err := os.ReadDir(dir)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			upper := strings.ToUpper(entry.Name())
			if entry.IsDir() || !slices.ContainsFunc([]string{"LICEN", "COPYING", "NOTICE"}, func(p string) bool { return strings.HasPrefix(upper, p) }) {
				continue
			}
			data, err := os.ReadFile(filepath.Join(dir, entry.Name()))
			if err != nil {
				return nil, err
			}
			fmt.Fprintf(&text, "==== %s: %s\n\n%s\n", name, entry.Name(), data)
		}
	}
	return text.Bytes(), nil
}
