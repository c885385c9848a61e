PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# About a minute on two cores: no server, no browser and no long search.
QUICK := tests/orders tests/solvers/*/test_check.py tests/solvers/*/test_files.py tests/dss/core tests/dss/runs \
	tests/dss/workbench/test_editing.py tests/dss/test_charts.py

.PHONY: run test test-quick lint translations

run: $(VENV)/installed
	$(BIN)/fornada serve --demo $(ARGS)

test: $(VENV)/installed-dev $(VENV)/compiled
	$(BIN)/pytest --numprocesses auto $(ARGS)

test-quick: $(VENV)/installed-dev $(VENV)/compiled
	$(BIN)/pytest --numprocesses auto --quiet $(QUICK) $(ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

translations: $(VENV)/installed
	$(BIN)/python -m dss.ops.translations

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Fornada needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements.txt -e .
	$(BIN)/python -m compileall -q solvers orders dss
	touch $@

$(VENV)/installed-dev: requirements-dev.txt $(VENV)/installed
	$(BIN)/pip install --quiet --disable-pip-version-check -r requirements-dev.txt
	touch $@

$(VENV)/compiled: $(shell find solvers -name '*.py') $(VENV)/installed
	$(BIN)/python -m tests.support.precompile
	touch $@
