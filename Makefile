PYTHON ?= python3
BIN := .venv/bin
# An environment that holds the built wheel, and borrows its dependencies from .venv.
INSTALLED := build/environment
SITE := -c 'import sysconfig; print(sysconfig.get_path("purelib"))'

.PHONY: example test test-long old-sqlite small-model package lint check-wheel clean

# Install, and align the example family on the default store.
example: .venv/runtime.stamp
	$(BIN)/msadb align examples/globins.fa --format clustal

# Install, and run the tests. Many start msadb as a process, which bytecode makes quicker.
test: .venv/dev.stamp
	$(BIN)/python -m compileall -q msadb tui migrations
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

# The core, the readers, each method's pinned results, and the workspace on SQLite.
.PHONY: test-quick
test-quick: .venv/dev.stamp
	$(BIN)/pytest --quiet -m 'not hypothesis' -k 'not postgresql and not http' \
		tests/core tests/pipeline tests/trees tests/scoring/test_report.py \
		$(patsubst %,tests/formats/test_%.py,read write annotations) \
		$(patsubst %,tests/workspace/test_contract_%.py,projects runs exports) \
		tests/methods/test_pinned_outputs.py tests/release/test_surface.py

# The property tests and the state machine, with new random examples, and many more of them.
test-long: .venv/dev.stamp
	$(BIN)/pytest -m hypothesis --hypothesis-profile long

# For the tests: the SQLite of RHEL 8, which is the oldest that works, and one that is too old.
old-sqlite: .venv/sqlite-3.26.0/lib/libsqlite3.so.0 .venv/sqlite-3.25.3/lib/libsqlite3.so.0

.venv/sqlite-%/lib/libsqlite3.so.0: | $(BIN)/pip
	micromamba create --yes --quiet --no-deps --prefix "$(CURDIR)/.venv/sqlite-$*" \
		--override-channels --channel conda-forge sqlite=$*

# For the tests: the weights of esm2-35m, which go into the user's cache folder.
small-model: .venv/dev.stamp
	$(BIN)/msadb align examples/globins.fa --set embeddings=esm2-35m --db .venv/model.sqlite \
		--output .venv/model.fa

# Build the sdist, and the wheel from the sdist, into dist/.
package: .venv/dev.stamp
	rm -rf build dist msadb.egg-info
	mkdir build
	$(BIN)/python -m build --no-isolation > build/log 2>&1 || { cat build/log; false; }
	$(BIN)/python -m venv --without-pip $(INSTALLED)
	$(BIN)/pip --python $(INSTALLED) install --quiet --no-deps --no-compile dist/*.whl
	$(BIN)/python $(SITE) > "$$($(INSTALLED)/bin/python $(SITE))/dependencies.pth"

# Types and import contracts are checked on the wheel, where tui/ and migrations/ are in msadb.
lint: package
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	cp -R "$$($(INSTALLED)/bin/python $(SITE))/msadb" pyproject.toml build
	cd build && ../$(BIN)/mypy -p msadb
	cd build && ../$(BIN)/lint-imports --no-cache

check-wheel: package
	$(BIN)/pytest --quiet tests/release/check_wheel.py

# The manual as a site. A broken link, and a page that docs/index.md lacks, are errors.
.PHONY: docs
docs: .venv/dev.stamp
	rm -rf site
	$(BIN)/sphinx-build --quiet --fail-on-warning docs site

clean:
	rm -rf build dist site

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/runtime.stamp: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/dev.stamp: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ .venv/runtime.stamp
