export CGO_ENABLED := 0

LINT_VERSION := v2.15.0
LINT_DIR := $(shell go env GOPATH)/pkg/quorate-tools/golangci-lint-$(LINT_VERSION)

.PHONY: build test browser-test lint

build:
	go build -trimpath -o bin/quorate ./cmd/quorate

test:
	go test ./...

# Needs Chromium, on PATH or named by $CHROMIUM.
browser-test:
	go test -tags browser -count=1 -run Browser ./cmd/quorate

lint: $(LINT_DIR)/golangci-lint
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt: $$unformatted"; exit 1; }
	go vet ./...
	$(LINT_DIR)/golangci-lint run ./...

$(LINT_DIR)/golangci-lint:
	GOBIN=$(LINT_DIR) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
