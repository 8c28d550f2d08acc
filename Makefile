PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-fast faults partitions install check docs bench openapi constraints

run: .venv/.base
	exec $(BIN)/linkspace serve --example $(ARGS)

test: .venv/.dev
	$(BIN)/python -m compileall -q core worker service
	$(BIN)/linkspace compile
	$(BIN)/pytest --numprocesses 3 --dist loadgroup --no-loadscope-reorder $(ARGS)

test-fast: .venv/.dev
	$(BIN)/pytest --numprocesses 2 --dist loadgroup -m 'not slow' $(ARGS)

faults: .venv/.dev
	$(BIN)/python -m tests.support.chaos 300 1000 $(ARGS)

partitions: .venv/.dev
	$(BIN)/python -m tests.support.partitions 30 $(ARGS)

install: .venv/.dev

check: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.docs
	$(BIN)/mkdocs build $(ARGS)

bench: .venv/.bench
	$(BIN)/linkspace compile
	$(BIN)/python -m benchmarks $(ARGS)

openapi: .venv/.base
	$(BIN)/linkspace openapi > openapi/openapi.json

constraints: .venv/.dev .venv/.bench .venv/.docs
	$(BIN)/pip freeze --exclude-editable > constraints.txt

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/.dev .venv/.bench .venv/.docs: .venv/.%: .venv/.base
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[$*]'
	touch $@
