# Each target makes the virtual environment that it needs.
PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest

.PHONY: run test test-lowest lint app bench docs

run: .venv/.installed
	$(BIN)/gridspiral run $(ARGS)

# Numba's cache misses an edit to a function in another file, so each state of the code gets its own.
CODE_STATE = $$(find households -name '*.py' | sort | xargs cat | cksum | cut -d' ' -f1)
PYTEST = pytest -n auto --maxprocesses 4 --dist loadfile

test: .venv/.installed-dev
	NUMBA_CACHE_DIR=$(CURDIR)/.venv/numba/$(CODE_STATE) $(BIN)/$(PYTEST) $(ARGS)

# Old releases use what their own, newer, dependencies have deprecated. That is no fault of ours.
test-lowest: $(LOWEST)/.installed
	NUMBA_CACHE_DIR=$(CURDIR)/$(LOWEST)/numba/$(CODE_STATE) \
	$(LOWEST)/bin/$(PYTEST) -W ignore::DeprecationWarning $(ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

app: .venv/.installed-dev
	$(BIN)/gridspiral app $(ARGS)

bench: .venv/.installed-dev
	$(BIN)/gridspiral bench $(ARGS)

docs: .venv/.installed
	$(BIN)/gridspiral settings --markdown > docs/settings.md
	$(BIN)/python docs/figure.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@ .venv/.installed

$(LOWEST)/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST)/bin/python \
		--resolution lowest-direct --editable '.[dev]'
	touch $@
