PYTHON ?= python3
BIN := .venv/bin
CYTHON := $(shell find cext -name '*.pyx' -o -name '*.pxd' -o -name '*.pxi')
KERNELS := setup.py $(CYTHON) $(wildcard cext/shared/*.h)
COMPILE := $(BIN)/python setup.py --quiet build_ext --inplace
# Most of the libraries' modules are never imported, and compiling them all takes a minute.
PIP := $(BIN)/pip install --quiet --no-compile
# Installs one of the lists in pyproject.toml.
PIP_LIST = $(PIP) $$($(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))$(1))')

.PHONY: run install test lint test-checked test-clang cross-check clean

run: install
	$(BIN)/catalog build
	$(BIN)/catalog dashboard

# The libraries arrive while the kernels compile.
install:
	@$(MAKE) --no-print-directory --silent --jobs 2 .venv/installed .venv/compiled-native

# Two processes fill two cores, so BLAS's own threads would only spin.
test: .venv/installed-test .venv/compiled-all
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist worksteal $(TESTS)

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint $(CYTHON)
	$(BIN)/mypy

# The tests on other builds of the kernels. The next `make install` brings back the usual ones.
test-checked: BUILD := CATALOG_CHECKED=1 $(COMPILE)
test-clang: BUILD := CC=clang $(COMPILE) --build-lib build/clang/lib --build-temp build/clang/temp
test-checked test-clang: .venv/installed-test
	rm -f .venv/compiled-*
	$(BUILD)
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist worksteal $(TESTS)

# The baseline kernels must compile where there are no x86 instructions.
CROSS_CC ?= aarch64-linux-gnu-gcc
cross-check: .venv/compiled-all
	for source in build/fast/c/cext/*/*_baseline.c; do \
		$(CROSS_CC) -O3 -Wall -Werror -Icext/shared -idirafter /usr/include -c $$source -o /dev/null \
			-I"$$($(BIN)/python -c 'import sysconfig; print(sysconfig.get_path("include"))')" || exit; \
	done

clean:
	rm -rf .venv build dist *.egg-info catalog/_kernels/*.so

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "Python 3.11 or later is needed: make PYTHON=python3.12")'
	@echo "Setting up .venv"
	$(PYTHON) -m venv .venv

.venv/tools: pyproject.toml | $(BIN)/python
	$(call PIP_LIST,["build-system"]["requires"])
	@touch $@

.venv/installed: .venv/tools
	@echo "Installing the libraries"
	CATALOG_BUILD=none $(PIP) --no-build-isolation --editable .
	PYTHONDONTWRITEBYTECODE= $(BIN)/python -c 'import altair, duckdb, pandas, pydantic.main, rich.progress, scipy.stats, streamlit, typer'
	@echo "Installed the libraries"
	@touch $@

.venv/installed-%: .venv/installed
	$(call PIP_LIST,["project"]["optional-dependencies"]["$*"])
	$(BIN)/python -m compileall -qq -j0 .venv/lib || true
	@touch $@

.venv/compiled-%: $(KERNELS) .venv/tools
	CATALOG_BUILD=$* $(COMPILE)
	@touch $@
