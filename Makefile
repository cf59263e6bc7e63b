# Every target sets up what it needs in $(VENV). Only Python 3.11 or later has to be there.
PYTHON ?= python3
VENV ?= .venv
# More arguments for the target's command: make run ARGS="--port 9000", make test ARGS=tests/engine
ARGS ?=
FUZZ_EXAMPLES ?= 20000

BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt
DECLARED := pyproject.toml client/pyproject.toml constraints.txt
ACTIVATED := . $(BIN)/activate &&

# An environment is made anew if its Python is gone, or if PYTHON names another.
identity = $(shell $(1) -c 'import sys; print(sys.version_info[:2], sys.base_prefix)' 2>/dev/null)
ifneq ($(wildcard $(VENV)/pyvenv.cfg),)
HELD := $(call identity,$(BIN)/python)
WANTED := $(if $(filter file,$(origin PYTHON)),$(HELD),$(call identity,$(PYTHON)))
ifneq ($(HELD),$(or $(WANTED),none))
.PHONY: $(BIN)/pip
CLEAR := --clear
endif
endif

# Bytecode is made as modules are first imported. If it were not kept, every start would take twice as long.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help run test fuzz soak lint bench papers constraints platforms test-tools compiled

help:
	@echo "make run          serve on http://127.0.0.1:8000, with SQLite"
	@echo "make test         run every test, on SQLite and Postgres"
	@echo "make fuzz         give the readers of files many more random inputs"
	@echo "make soak         post 100,000 observations through crashes and failovers, and count them"
	@echo "make lint         check style, types and import contracts"
	@echo "make bench        measure speed and memory"
	@echo "make papers       reproduce the papers' experiments"
	@echo "make constraints  pin the newest versions of all dependencies"
	@echo "make platforms    check that the pins have wheels on every supported platform"

run: $(VENV)/.has-service
	$(BIN)/nextmeasure serve $(ARGS)

test: test-tools compiled
	$(ACTIVATED) python -m pytest --numprocesses auto --maxprocesses 8 --dist loadfile --no-loadscope-reorder $(ARGS)

fuzz: compiled test-tools
	$(ACTIVATED) FUZZ_EXAMPLES=$(FUZZ_EXAMPLES) python -m pytest tests/fuzz $(ARGS)

soak: compiled
	$(ACTIVATED) sh .ci/test-tools postgres
	$(BIN)/python -m benchmarks.soak $(ARGS)

lint: $(VENV)/.has-test
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.has-bench
	$(ACTIVATED) sh .ci/test-tools postgres
	$(BIN)/python -m benchmarks.speed $(ARGS)

papers: $(VENV)/.has-bench
	$(BIN)/python -m benchmarks.papers $(ARGS)

# One file for every platform and Python, by name and version. ARGS=--no-upgrade only adds what is missing.
constraints: $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --upgrade --quiet \
		--prerelease disallow --no-header --no-annotate --output-file constraints.txt $(ARGS)

platforms: $(VENV)/.has-test
	$(BIN)/python .ci/platforms.py

test-tools: $(VENV)/.has-test
	$(ACTIVATED) sh .ci/test-tools

# Once here, and not in each of the processes that the tests start.
compiled: $(VENV)/.has-test
	$(BIN)/python -c "import app.main"

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(CLEAR) $(VENV)

$(VENV)/.has-service: $(DECLARED) $(BIN)/pip
	$(INSTALL) -e .
	touch $@

$(VENV)/.has-test $(VENV)/.has-bench: $(VENV)/.has-%: $(DECLARED) $(BIN)/pip
	$(INSTALL) -e ".[$*]" -e client
	touch $@ $(VENV)/.has-service
