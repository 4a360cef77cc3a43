PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
# Each core has a process of tests already, and NumPy's threads would only compete with them.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

.PHONY: install run test quick lint bench

install: .venv/installed-run

run: .venv/installed-run
	$(BIN)/peakshift serve --example $(ARGS)

# Compiled first, or with PYTHONDONTWRITEBYTECODE every server that a test starts would do it anew.
test: .venv/installed-test
	@$(BIN)/python -m compileall -q app models migrations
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
