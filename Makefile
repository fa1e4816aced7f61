PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint bench docs

run: .venv/installed
	@$(BIN)/hexdsl examples/tour.hex

test: .venv/dev-installed
	$(BIN)/pytest -q -n 2

# mypy cannot follow setuptools' package-dir, so it reads a copy laid out as the wheel is.
lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed
	cp -R hexdsl build/typed/ && cp -R grammar repl build/typed/hexdsl/
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../mypy -p hexdsl

bench: .venv/dev-installed
	$(BIN)/python tests/benchmarks/run.py $(ONLY)
	$(if $(ONLY),,$(BIN)/python tests/benchmarks/prompt.py)

docs: .venv/dev-installed
	$(BIN)/python docs/make_builtins.py
	$(BIN)/python docs/make_picture.py
	$(BIN)/python docs/make_figures.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

.venv/dev-installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	@touch $@ .venv/installed
