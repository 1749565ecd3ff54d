# Everything uses the release profile: sound needs it, and one profile is one build.
CARGO ?= cargo
FLAGS ?= -u 57110
PORT ?= 8000

.PHONY: run build test lint generate bench soak install test-install test-desktop test-arm test-windows web test-web bench-web build-packages test-packages

run: build
	$(CARGO) run --release --locked --quiet --bin linac -- $(FLAGS)

build: build-packages
	$(CARGO) build --release --locked --bin linac

test: test-packages
	$(CARGO) test --release --locked --workspace

lint: test-packages
	shellcheck .ci/run scripts/* crates/plugins/tests/build-plugin
	cppcheck --quiet --error-exitcode=1 --enable=warning,portability '-DPluginLoad(name)=void load(InterfaceTable* inTable)' crates/plugins tests/e2e/systems
	$(CARGO) fmt --all --check
	CARGO=$(CARGO) scripts/check-features
	$(CARGO) clippy --release --locked --workspace --all-targets -- -D warnings

# Rewrites the graph builder's UGens and docs/ugens.md from the declarations.
generate: build-packages
	LINAC_GENERATE=1 $(CARGO) test --release --locked --test generated

bench: test-packages
	$(CARGO) bench --locked --workspace --bench '*'

soak: build-packages
	$(CARGO) bench --locked --bench soak -- 1200

install: build-packages
	$(CARGO) install --locked --path .

test-install: build-packages
	scripts/test-install

test-desktop test-arm test-windows:
	scripts/$@

web:
	CARGO=$(CARGO) scripts/build-web
	cd web && node serve.js $(PORT)

test-web:
	@scripts/install-packages web
	CARGO=$(CARGO) scripts/test-web

bench-web: build-packages
	CARGO=$(CARGO) scripts/test-web bench $(WORDS)

build-packages:
	@scripts/install-packages build

test-packages:
	@scripts/install-packages test
