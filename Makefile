# `make` generates the vc707 receiver and proves it against the model. `make help` lists the rest.

# rustup installs here, and a fresh shell may not have it on its path yet.
export PATH := $(PATH):$(or $(CARGO_HOME),$(HOME)/.cargo)/bin

CARGO ?= cargo
DEEPLANE = $(CARGO) run --locked --release --
# The debug binary as `make test` builds it. `cargo build` picks other features, and would compile it again.
BUILD_FOR_TESTS = $(CARGO) test --locked --no-run
MICROMAMBA ?= micromamba
WITH_CURRENT_TOOLS = PATH="$(CURDIR)/build/current-tools/bin:$$PATH"
# The tests that run no simulator and no Yosys. Naming these leaves no new test out by mistake.
TOOL_FREE = ber:: capture:: channel:: crosstalk:: design:: fast:: inspect pam::tests:: reference:: shards:: studies:: tuned::

.PHONY: all setup test test-bus lint-slang sweep bench-memory bench-decode bench-dmt lint generated images test-setup test-install help
.PHONY: bench setup-route test-fusesoc test-current-tools test-python test-wheel bench-python

all: setup ## Generate build/vc707 and check it against the model (the default)
	$(DEEPLANE) generate vc707 -o build/vc707
	$(DEEPLANE) cosim vc707

setup: ## Install the simulators and build tools that are missing
	@scripts/setup.sh

setup-route: build/route/installed ## Install nextpnr under build/, for `deeplane synth --route`

build/route/installed: scripts/route-requirements.txt | setup
	@scripts/setup.sh --python
	python3 -m venv --clear build/route
	build/route/bin/pip install --quiet --requirement $<
	touch $@

test: setup ## Run the tests
	$(CARGO) test --locked

test-current-tools: build/current-tools/installed ## Run the tests that use Yosys, Verilator or Icarus on conda-forge's builds
	@$(WITH_CURRENT_TOOLS) scripts/setup.sh
	$(WITH_CURRENT_TOOLS) $(CARGO) test --locked --tests --no-fail-fast -- $(TOOL_FREE:%=--skip %)

# Remove the folder to get the latest builds again.
build/current-tools/installed:
	@command -v $(MICROMAMBA) >/dev/null || { \
		echo "micromamba is missing. Install it as https://mamba.readthedocs.io describes, or set MICROMAMBA to its path." >&2; \
		exit 2; }
	rm -rf build/current-tools
	$(MICROMAMBA) create --yes --quiet --prefix "$(CURDIR)/build/current-tools" --override-channels --channel conda-forge \
		'yosys>=0.69' 'verilator>=5.052' 'iverilog>=13'
	touch $@

test-bus: build/venv/installed ## Test the register block with cocotb, and lint that test
	$(BUILD_FOR_TESTS)
	cd tests/bus && ../../build/venv/bin/ruff format --no-cache --check && ../../build/venv/bin/ruff check --no-cache
	cd tests/bus && ../../build/venv/bin/mypy --cache-dir ../../build/mypy .
	PYTHONDONTWRITEBYTECODE=1 build/venv/bin/python tests/bus/run.py $(or $(CARGO_TARGET_DIR),target)/debug/deeplane build/bus

lint-slang: build/venv/installed ## Check the Verilog of every preset with slang, and lint that script
	$(BUILD_FOR_TESTS)
	cd tests/slang && ../../build/venv/bin/ruff format --no-cache --check && ../../build/venv/bin/ruff check --no-cache
	cd tests/slang && ../../build/venv/bin/mypy --cache-dir ../../build/mypy .
	build/venv/bin/python tests/slang/lint.py $(or $(CARGO_TARGET_DIR),target)/debug/deeplane

test-python: build/venv/installed ## Lint and test the Python bindings
	@scripts/test-python.sh build/venv $(or $(CARGO_TARGET_DIR),target)/debug

test-wheel: setup ## Install the bindings with pip, from the sources and from a wheel, and test each
	@scripts/setup.sh --python
	$(CARGO) build --locked --release
	@scripts/test-wheel.sh $(or $(CARGO_TARGET_DIR),target)/release/deeplane

build/venv/installed: tests/bus/requirements.txt tests/slang/requirements.txt python/requirements.txt | setup
	@scripts/setup.sh --python
	python3 -m venv --clear build/venv
	build/venv/bin/pip install --quiet $(^:%=--requirement %)
	touch $@

sweep: setup ## Run the long sweeps that `make test` leaves out
	$(CARGO) test --locked --tests -- --ignored

bench: build/bench-venv/installed build/liquid ## Compare the model's speed with liquid-dsp's and OptiCommPy's
	cd benches && ../build/bench-venv/bin/ruff format --no-cache --check && ../build/bench-venv/bin/ruff check --no-cache
	cd benches && ../build/bench-venv/bin/mypy --cache-dir ../build/mypy .
	rm -rf build/bench
	$(CARGO) bench --locked --features bench --bench model
	build/bench-venv/bin/python benches/compare.py build/bench build/liquid

build/bench-venv/installed: benches/requirements.txt | setup
	@scripts/setup.sh --python
	python3 -m venv --clear build/bench-venv
	build/bench-venv/bin/pip install --quiet --requirement $<
	touch $@

build/liquid: benches/liquid.c | setup
	@scripts/setup.sh --liquid
	mkdir -p build
	$(CC) -O3 -Wall -Wextra -Wno-deprecated-declarations -o $@ $< -lliquid -lm

bench-memory: ## Compare the peak memory of `ber` at 1e9 and 1e8 symbols
	$(CARGO) build --locked --release
	@scripts/bench-memory.sh $(or $(CARGO_TARGET_DIR),target)/release/deeplane

bench-decode: ## Compare the time and peak memory of `decode` at 1e8 and 1e7 samples
	$(CARGO) build --locked --release
	@scripts/bench-decode.sh $(or $(CARGO_TARGET_DIR),target)/release/deeplane

bench-python: ## Compare the time of `decode` from an array and from a file, at 1e7 samples
	@scripts/setup.sh --python
	$(CARGO) build --locked --release
	python3 -m venv --clear build/bench-python
	build/bench-python/bin/pip install --quiet ./python
	build/bench-python/bin/python python/benches/decode.py $(or $(CARGO_TARGET_DIR),target)/release/deeplane

bench-dmt: ## Compare the time and peak memory of DMT's `tx` and `decode` at 2^26 and 2^23 bits
	$(CARGO) build --locked --release
	@scripts/bench-dmt.sh $(or $(CARGO_TARGET_DIR),target)/release/deeplane

lint: setup ## Check the formatting, the Rust, its documentation and the Verilog in generated/
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --workspace --all-targets --all-features -- -D warnings
	RUSTDOCFLAGS='-D warnings' $(CARGO) doc --locked --no-deps --lib
	verilator --lint-only -Wall --top-module deeplane_rx generated/rtl/*.v
	verilator --lint-only -Wall --top-module deeplane_tx generated/rtl/*.v

generated: ## Refresh generated/, the committed output of the vc707 preset, and docs/registers.md
	$(DEEPLANE) generate vc707 -o generated
	$(DEEPLANE) generate vc707 --set registers.enabled=true -o build/registers
	cp build/registers/registers/deeplane_registers.md docs/registers.md

images: ## Redraw the manual's plots
	$(DEEPLANE) study theory -o build/theory
	cp build/theory/ber.svg docs/images/ber.svg
	$(DEEPLANE) study jitter-tolerance -o build/jitter-tolerance
	cp build/jitter-tolerance/jitter-tolerance.svg docs/images/jitter-tolerance.svg

test-fusesoc: build/fusesoc/installed ## Run the lint and sim targets of a generated FuseSoC core file
	$(BUILD_FOR_TESTS)
	@scripts/test-fusesoc.sh $(or $(CARGO_TARGET_DIR),target)/debug/deeplane build/fusesoc/bin/fusesoc

build/fusesoc/installed: scripts/fusesoc-requirements.txt | setup
	@scripts/setup.sh --python
	python3 -m venv --clear build/fusesoc
	build/fusesoc/bin/pip install --quiet --requirement $<
	touch $@

test-setup: ## Test the set-up script against mock tools
	@scripts/test-setup.sh

test-install: setup ## Install from the packaged crate and from git, and run each binary
	@scripts/test-install.sh

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-18s %s\n", $$1, $$2 }' Makefile
