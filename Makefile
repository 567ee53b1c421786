export CGO_ENABLED := 0

VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
LDFLAGS := -s -w -X github.com/quorate/quorate/cmd/internal/cli.release=$(VERSION)

TOOLS := $(firstword $(subst :, ,$(shell go env GOPATH)))/pkg/quorate-tools
LINT_VERSION := v2.15.0
LINT_DIR := $(TOOLS)/golangci-lint-$(LINT_VERSION)
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
APIDIFF_DIR := $(TOOLS)/apidiff-$(APIDIFF_VERSION)
PEER_VERSION := 0.6.2
PEER_DIR := $(TOOLS)/stellar-analysis-$(PEER_VERSION)
# The release that the frontier's units and ratios refer to.
BASELINE := 05010ab
BASELINE_DIR := $(TOOLS)/quorate-$(BASELINE)

.PHONY: build install dist test browser-test lint promise bench

build:
	go build -trimpath -ldflags '$(LDFLAGS)' -o bin/ ./cmd/quorate

# Installs where "go install" does, or into PREFIX/bin.
install:
	$(if $(PREFIX),GOBIN='$(abspath $(DESTDIR)$(PREFIX))/bin') go install -trimpath -ldflags '$(LDFLAGS)' ./cmd/quorate

dist:
	go run ./cmd/internal/dist -version '$(VERSION)' -ldflags '$(LDFLAGS)' $(if $(TARGETS),-targets '$(TARGETS)')

test:
	go test ./...

# Needs Chromium, on PATH or named by $CHROMIUM.
browser-test:
	go test -tags browser -count=1 -run Browser ./cmd/quorate

lint: $(LINT_DIR)/golangci-lint
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt: $$unformatted"; exit 1; }
	go vet -tags browser,promise ./...
	$(LINT_DIR)/golangci-lint run --build-tags browser,promise ./...
	$(LINT_DIR)/golangci-lint run --build-tags browser,promise --config .ci/new-lines.yml ./...

$(LINT_DIR)/golangci-lint:
	GOBIN=$(LINT_DIR) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

# Compares the tree with the commit in .ci/released.
promise: $(APIDIFF_DIR)/apidiff
	APIDIFF=$(APIDIFF_DIR)/apidiff go test -tags promise -count=1 ./cmd/internal/promise

$(APIDIFF_DIR)/apidiff:
	GOBIN=$(APIDIFF_DIR) go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

# Needs cadical, and either Node.js or FBAS=path/to/fbas_analyzer. BENCH holds
# further flags, such as BENCH='-only startup,sat,large'.
bench: build $(BASELINE_DIR)/quorate $(if $(FBAS),,$(PEER_DIR)/node_modules)
	go run ./cmd/bench -baseline '$(BASELINE_DIR)/quorate' $(if $(FBAS),-fbas '$(FBAS)',-wasm '$(PEER_DIR)') $(BENCH)

$(PEER_DIR)/node_modules:
	npm install --silent --no-save --ignore-scripts --prefix '$(PEER_DIR)' @stellarbeat/stellar_analysis_nodejs@$(PEER_VERSION)

$(BASELINE_DIR)/quorate:
	mkdir -p '$(BASELINE_DIR)/src'
	git archive $(BASELINE) | tar -x -C '$(BASELINE_DIR)/src'
	go -C '$(BASELINE_DIR)/src' build -buildvcs=false -trimpath -ldflags '-s -w' -o ../quorate ./cmd/quorate
