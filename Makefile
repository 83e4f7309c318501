# Each target first sets up .venv, if need be. Choose the interpreter with `make PYTHON=...`.

SUITABLE := import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for name in python3 python3.14 python3.13 python3.12 python3.11 python; do \
	$$name -c '$(SUITABLE)' 2>/dev/null && echo $$name && break; done)
BIN := .venv/bin
INSTALLED := .venv/.installed

# Modules are compiled when first used, not on installing. Else each process would compile them anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo keys test test-consumers test-lowest benchmark lint format setup lock

demo: $(INSTALLED)
	$(BIN)/muapt demo

test: $(INSTALLED)
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal $(PYTEST_ARGS)

# openhdemg pins older numpy, scipy and pandas, so the exports' consumers get their own environment.
CONSUMERS ?= build/consumers
test-consumers: $(INSTALLED)
	test -d $(CONSUMERS) || $(PYTHON) -m venv --without-pip $(CONSUMERS)
	$(BIN)/python -m pip --python $(CONSUMERS)/bin/python install --quiet --no-compile \
		--editable . openhdemg spikeinterface pytest pytest-asyncio
	$(CONSUMERS)/bin/python -c "import openhdemg.library, spikeinterface.core"
	$(CONSUMERS)/bin/python -m pytest tests/engine/exports/test_export_consumers.py

# The tests again, with each direct dependency at its lower bound. Use the oldest Python.
LOWEST ?= build/lowest
test-lowest: $(INSTALLED)
	test -d $(LOWEST) || $(PYTHON) -m venv --without-pip $(LOWEST)
	$(BIN)/python .ci/lowest.py > $(LOWEST)/bounds.txt
	$(BIN)/python -m pip --python $(LOWEST)/bin/python install --quiet --no-compile \
		--constraint $(LOWEST)/bounds.txt --editable ".[dev]"
	NUMBA_CACHE_DIR=$(abspath $(LOWEST))/kernels $(LOWEST)/bin/python -m pytest \
		-n auto --maxprocesses 4 --dist worksteal $(PYTEST_ARGS)

# Markdown on standard output. See the options with BENCHMARK_ARGS="automatic --help".
benchmark: $(INSTALLED)
	@$(BIN)/python -m benchmarks $(BENCHMARK_ARGS)

lint: $(INSTALLED) build/typing/muapt
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	MYPYPATH=build/typing $(BIN)/mypy -p muapt.engine -p muapt.tui
	PYTHONPATH=build/typing $(BIN)/lint-imports --no-cache

format: $(INSTALLED)
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

setup: $(INSTALLED)

keys: $(INSTALLED)
	$(BIN)/python -m muapt.tui.key_tables > docs/keys.md

# Pin the newest releases that pyproject.toml admits. The next target that runs installs them.
lock: | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --dry-run --ignore-installed --report - ".[dev]" \
		| $(BIN)/python .ci/lock.py > requirements.lock.new
	mv requirements.lock.new requirements.lock

$(INSTALLED): pyproject.toml requirements.lock | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check \
		--constraint requirements.lock --editable ".[dev]"
	@touch $@

# Debian and Ubuntu ship Python without ensurepip. Then the system's pip or uv supplies pip.
$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "muapt needs Python 3.11 or newer." >&2; exit 1; }
	$(PYTHON) -m venv --without-pip .venv
	@$(BIN)/python -m ensurepip --default-pip >/dev/null 2>&1 \
		|| $(PYTHON) -m pip --python $(BIN)/python install --quiet pip 2>/dev/null \
		|| uv pip install --quiet --python $(BIN)/python pip 2>/dev/null \
		|| { echo "This Python cannot install packages. Add its venv module (on Debian and" \
			"Ubuntu: apt install python3-venv), pip or uv, and run make again." >&2; exit 1; }

# mypy and import-linter do not see that engine/ and tui/ install under muapt.
build/typing/muapt:
	mkdir -p $@
	touch $@/__init__.py
	ln -s ../../../engine ../../../tui $@
