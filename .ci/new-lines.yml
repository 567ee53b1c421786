# Rules that hold only for the lines that are new or changed since this commit.
version: "2"
run:
  allow-parallel-runners: true
  relative-path-mode: gomod
linters:
  default: none
  enable:
    - lll
  settings:
    lll:
      line-length: 140
issues:
  new-from-rev: 05010ab
  max-issues-per-linter: 0
