PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --constraint constraints.txt --editable

.PHONY: run test test-lowest lint benchmark validate

run: .venv/.run
	$(BIN)/tbsplit serve

test: .venv/.dev
	$(BIN)/pytest --numprocesses 2 --dist loadfile

# The same tests with each library at its lower bound in pyproject.toml. TESTS chooses some.
test-lowest: .venv-lowest/lowest.txt
	.venv-lowest/bin/pytest $(or $(TESTS),--numprocesses 2 --dist loadfile)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: .venv/.dev
	$(BIN)/python -m tests.benchmarks

validate: .venv/.dev
	$(BIN)/python -m tests.published

$(BIN)/python:
	@echo "Making a Python environment in .venv"
	@$(PYTHON) -m venv .venv
	@# An older pip shows no progress in its longest step.
	-@$(BIN)/python -m pip install --quiet "pip>=25.1"

.venv/.run: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing tbsplit and its libraries. This is done once, and takes about a minute."
	@$(INSTALL) .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing tbsplit and its development tools. This is done once, and takes a few minutes."
	@$(INSTALL) ".[dev]"
	@touch $@ .venv/.run

.venv-lowest/lowest.txt: pyproject.toml
	$(PYTHON) -m venv --clear $(@D)
	sed -n 's/^    "\([a-z0-9-]*\)[^">]*>=\([0-9.]*\).*/\1==\2/p' pyproject.toml > $@.new
	$(@D)/bin/python -m pip install --constraint $@.new --editable ".[dev]"
	mv $@.new $@
