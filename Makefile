PREFIX ?= /usr/local
GO ?= go
LINT_VERSION := v2.15.0
LINT := $(CURDIR)/bin/golangci-lint-$(LINT_VERSION)
GENERATOR := scripts/asmgen
# -buildvcs=auto stamps the commit into `womfs --version`, whatever GOFLAGS says.
BUILD = CGO_ENABLED=0 $(GO) build -trimpath -buildvcs=auto
NOTICES = GO='$(GO)' scripts/notices.sh
TEST_TOOLS := fusermount3 fio git rsync sqlite3 mkfs.ext4 mkfs.xfs mkfs.btrfs losetup fstrim setpriv unshare setcap python3 dpkg-deb
# The longest goes first, so that the others run beside it.
PACKAGES := ./integration ./...
# The packages whose results depend on a kernel in assembly.
KERNEL_PACKAGES := ./balance/... ./blockdev ./blockdev/nand/... ./internal/packed ./internal/simd

.PHONY: build demo test test-concurrent test-race soak lint generate promises results bench install dist clean

build:
	@echo 'Building bin/womfs. The first build fetches and compiles its Go modules, which can take minutes.'
	$(BUILD) -o bin/womfs ./cmd/womfs
	@echo 'Gathering the licence notices of those modules.'
	@$(NOTICES) bin/womfs bin/NOTICES

demo: build
	@scripts/need.sh fusermount3 fio
	@scripts/demo.sh bin/womfs

test:
	@scripts/need.sh $(TEST_TOOLS)
	$(GO) test -count=1 -timeout 30m $(PACKAGES)
	$(GO) test -count=1 -short -tags purego $(KERNEL_PACKAGES)

# By default each process would sleep for a second as it exits, and the tests start hundreds.
RACE = env GORACE=atexit_sleep_ms=0 $(GO) test -count=1 -timeout 30m -short -race

# The race detector slows a test tenfold, so CI gives it only the tests in which goroutines meet.
test-concurrent:
	@scripts/need.sh $(TEST_TOOLS) gcc
	scripts/concurrent-tests.sh $(RACE)

test-race:
	@scripts/need.sh $(TEST_TOOLS) gcc
	$(RACE) $(PACKAGES)

# The soak is outside CI. It stops at its counts or at this time, whichever comes first.
SOAK_TIME ?= 30m
soak:
	$(GO) test -count=1 -timeout 0 ./fs/internal/volume -run TestSoak -v -soak $(SOAK_TIME) $(SOAK_FLAGS)

$(LINT):
	GOBIN=$(CURDIR)/bin $(GO) install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/golangci-lint $@

lint: $(LINT)
	@unformatted=$$(gofmt -l .); test -z "$$unformatted" || { echo "gofmt would change: $$unformatted"; exit 1; }
	$(GO) build ./...
	$(GO) vet ./...
	GOARCH=arm64 $(GO) build ./...
	GOARCH=arm64 $(GO) vet ./...
	$(GO) mod tidy -diff
	$(GO) run ./scripts/hiddensteps
	$(LINT) run
	$(LINT) run --build-tags purego,race ./balance/... ./blockdev/... ./internal/...
	cd $(GENERATOR) && $(LINT) run

generate:
	$(GO) generate ./...

# At a release only; see docs/internals/releasing.md.
promises:
	CI=true $(GO) test -count=1 ./integration -run TestPromised -renew

# STUDIES names some of docs/studies, without .yaml. By default all are run.
results: build
	$(GO) run ./scripts/results bin/womfs bin/results $(STUDIES)

bench: build
	@scripts/need.sh fusermount3 fio bindfs gocryptfs fuse2fs mkfs.ext4 sqlite3
	$(GO) test -p 1 -run '^$$' -bench . -timeout 60m ./balance ./balance/trellis ./blockdev ./blockdev/experiment ./integration
	@scripts/bench.sh bin/womfs

# Under sudo, Go is often off the PATH: then what `make` built is installed.
install: $(if $(shell command -v $(GO)),build,bin/womfs bin/NOTICES)
	scripts/stage.sh bin/womfs bin/womfs bin/NOTICES '$(DESTDIR)$(PREFIX)'

bin/womfs bin/NOTICES:
	@echo 'There is no $@: run make first, with Go on the PATH.' >&2; exit 1

dist: build
	@scripts/need.sh dpkg-deb
	@set -e; version=$$(bin/womfs --version | cut -d' ' -f3); rm -rf dist; \
	for arch in amd64 arm64; do \
		name=womfs-$$version-linux-$$arch; \
		echo "$$arch: building. The first build for a processor compiles everything again, which can take minutes."; \
		GOARCH=$$arch $(BUILD) -ldflags='-s -w' -o dist/womfs ./cmd/womfs; \
		echo "$$arch: packing dist/$$name.tar.gz"; \
		$(NOTICES) dist/womfs dist/NOTICES; \
		scripts/stage.sh bin/womfs dist/womfs dist/NOTICES dist/$$name; \
		tar -C dist --owner=0 --group=0 --sort=name -czf dist/$$name.tar.gz $$name; \
		echo "$$arch: packing the .deb"; \
		scripts/deb.sh dist/$$name $$version $$arch dist; \
		rm -r dist/$$name dist/womfs dist/NOTICES; \
	done; \
	cd dist && sha256sum *.tar.gz *.deb | tee SHA256SUMS

clean:
	rm -rf bin dist
