VENV ?= .venv
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := $(VENV)/Scripts
else
PYTHON ?= python3
BIN := $(VENV)/bin
endif
# The tests start many processes, and without bytecode each would compile the libraries again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: run test test-wide test-quick lint bench docs venv

run: $(VENV)/installed
	@$(BIN)/hexdsl examples/tour.hex

test: $(VENV)/dev-installed
	$(BIN)/pytest -q -n 2 --dist worksteal

# With every seed of the random tests.
test-wide: $(VENV)/dev-installed
	$(BIN)/pytest -q -n 2 --wide

# What depends on the version of Python.
test-quick: $(VENV)/dev-installed
	$(BIN)/pytest -q -n 2 --dist worksteal tests/api tests/runtime/test_host.py tests/runtime/test_limits.py

# mypy cannot follow setuptools' package-dir, so it reads a copy laid out as the wheel is.
lint: $(VENV)/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed
	cp -R hexdsl build/typed/ && cp -R grammar repl build/typed/hexdsl/
	cd build/typed && ../../$(BIN)/mypy --config-file ../../pyproject.toml --cache-dir ../mypy -p hexdsl

bench: $(VENV)/bench-installed
	$(BIN)/python tests/benchmarks/run.py $(ONLY)

docs: $(VENV)/dev-installed
	$(BIN)/python docs/reference/make_builtins.py
	$(BIN)/python docs/images/make_picture.py
	$(BIN)/python docs/images/make_figures.py

# A venv is made anew if its Python is too old, is gone, or was upgraded and so lost its packages.
IS_RECENT := import sys; sys.version_info >= (3, 11) or sys.exit('hexdsl needs Python 3.11 or later: make PYTHON=...')
HAS_PACKAGES := import os, sysconfig; print(os.path.isdir(sysconfig.get_path('purelib')))
ifneq ($(shell $(BIN)/python -c "$(IS_RECENT); $(HAS_PACKAGES)" 2>&1),True)
$(VENV)/installed $(VENV)/dev-installed: venv
endif

venv:
	@$(PYTHON) -c "$(IS_RECENT)"
	$(PYTHON) -m venv $(if $(wildcard $(VENV)/pyvenv.cfg),--clear) $(VENV)

$(VENV)/installed: pyproject.toml
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/dev-installed: pyproject.toml
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dev]'
	@touch $@ $(VENV)/installed

$(VENV)/bench-installed: $(VENV)/dev-installed
	$(BIN)/python -m pip install --quiet --editable '.[bench]'
	@touch $@
