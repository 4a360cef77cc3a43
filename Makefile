PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
# Tests wait for time limits and for other processes, so one more of them runs than there are cores.
WORKERS = $(shell $(PYTHON) -c 'import os; print(min(os.cpu_count() + 1, 6))')
# NumPy's threads would only compete with them. Without bytecode, each would compile all anew.
PYTEST = OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --numprocesses $(WORKERS) --dist worksteal

.PHONY: install run test quick lint bench

install: .venv/installed-run

run: .venv/installed-run
	$(BIN)/peakshift serve --example $(ARGS)

test: .venv/installed-test
	$(PYTEST) $(ARGS)

# The engine, and a driver's way from the form to the forecast, on SQLite.
QUICK := tests/models/forecast tests/app/drivers tests/app/forecasting/forecasts \
	tests/app/forecasting/responses/test_api.py tests/app/console/moderation tests/app/console/reports \
	tests/app/base/access tests/app/base/files tests/app/base/web/test_languages.py tests/test_docs.py
quick: .venv/installed-test
	$(PYTEST) -k "not postgresql" $(QUICK)

bench: .venv/installed-test .venv/installed-bench
	$(BIN)/python -m benchmarks $(ARGS)

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/hadolint Dockerfile
	$(BIN)/check-jsonschema --builtin-schema vendor.compose-spec docker-compose.yml

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Peakshift needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed-run: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Peakshift into .venv"
	$(PIP) --editable .
	@touch $@

.venv/installed-%: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable ".[$*]"
	@touch $@ .venv/installed-run
