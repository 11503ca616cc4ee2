PYTHON ?= python3
BIN := .venv/bin
INSTALLED := build/installed

.PHONY: example test lint clean

# Install, and align the example family on the default store.
example: .venv/runtime.stamp
	$(BIN)/msadb align examples/globins.fa --format clustal

# Install, and run the tests. Many start msadb as a process, which bytecode makes quicker.
test: .venv/dev.stamp
	$(BIN)/python -m compileall -q msadb tui migrations
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

# Types and import contracts are checked on a built copy, where tui/ and migrations/ are in msadb.
lint: .venv/dev.stamp
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	rm -rf build
	$(BIN)/pip install --quiet --no-deps --no-compile --target $(INSTALLED) .
	cd $(INSTALLED) && $(CURDIR)/$(BIN)/mypy --config-file $(CURDIR)/pyproject.toml -p msadb
	cd $(INSTALLED) && $(CURDIR)/$(BIN)/lint-imports --no-cache --config $(CURDIR)/pyproject.toml

# Numba's cache misses edits to a helper in another file than the kernel that calls it.
clean:
	rm -rf build
	find msadb fitting -name '*.nb[ic]' -delete

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/runtime.stamp: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/dev.stamp: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ .venv/runtime.stamp
