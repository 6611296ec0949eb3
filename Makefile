PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready

.PHONY: demo test lint bench notebooks

demo: $(READY)
	$(BIN)/lamq check examples/bell.lq
	$(BIN)/lamq unitary examples/bell.lq
	$(BIN)/lamq draw examples/bell.lq
	$(BIN)/lamq crosscheck examples/bell.lq
	$(BIN)/lamq import examples/toffoli.qasm
	$(BIN)/lamq equiv examples/bell.lq:CCX examples/toffoli.qasm

test: $(READY)
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(READY)
	$(BIN)/python -m benchmarks

notebooks: $(READY)
	$(BIN)/jupyter-execute --inplace notebooks/*.ipynb

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet $(PIP_FLAGS) --editable ".[dev]"
	$(BIN)/python -m compileall -q src adapters
	touch $@
