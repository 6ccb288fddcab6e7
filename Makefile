PYTHON ?= python3
BIN := .venv/bin
CYTHON := $(shell find cext -name '*.pyx' -o -name '*.pxd' -o -name '*.pxi')
KERNELS := setup.py $(CYTHON) $(wildcard cext/shared/*.h)
COMPILE := $(BIN)/python setup.py --quiet build_ext --inplace
# Most of the libraries' modules are never imported, and compiling them all takes a minute.
PIP := $(BIN)/pip install --quiet --no-compile
# Installs one of the lists in pyproject.toml.
PIP_LIST = $(PIP) $$($(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))$(1))')

# Two processes fill two cores, so BLAS's own threads would only spin. The tests start Python
# hundreds of times, and without bytecode each start would compile the package again.
PYTEST = OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= \
	$(BIN)/pytest --numprocesses 2 --dist worksteal $(TESTS)

.PHONY: run install test test-quick lint docs reference transcripts wheel
.PHONY: test-lowest test-checked test-clang cross-check clean

run: install
	$(BIN)/catalog build bundled
	$(BIN)/catalog dashboard

# The libraries arrive while the kernels compile.
install:
	@$(MAKE) --no-print-directory --silent --jobs 2 .venv/installed .venv/compiled-native

test: .venv/installed-test .venv/compiled-all
	$(PYTEST)

test-quick: .venv/installed-test .venv/compiled-all
	$(PYTEST) -m "not slow"

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(CURDIR)/$(BIN):$$PATH" cython-lint $(CYTHON)
	$(BIN)/mypy

docs: .venv/installed-docs
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning --nitpicky \
		--conf-dir docs/tools --doctree-dir build/doctrees . build/site
	@echo "The manual is in build/site/index.html"

reference: install
	$(BIN)/python docs/tools/reference.py

transcripts: install
	$(BIN)/python docs/tools/transcripts.py $(PAGES)

# The wheel is built from the sdist, and tried where nothing of the checkout can be found.
wheel: .venv/tools
	$(PIP) build
	rm -rf dist && $(BIN)/python -m build --outdir dist .
	folder=$$(mktemp -d) && trap 'rm -rf "$$folder"' EXIT && cd "$$folder" && \
		$(PYTHON) -m venv env && env/bin/pip install --quiet --no-compile "$(CURDIR)"/dist/*.whl && \
		env/bin/catalog build paper-arg && env/bin/catalog verify

# The tests with each library at the lowest version that pyproject.toml allows.
test-lowest: .venv/compiled-all
	rm -rf build/lowest && $(PYTHON) -m venv build/lowest
	CATALOG_BUILD=none build/lowest/bin/pip install --quiet --editable ".[test]" $$($(BIN)/python -c \
		'import tomllib; own = tomllib.load(open("pyproject.toml", "rb"))["project"]; \
		print(*own["dependencies"], *own["optional-dependencies"]["cluster"])' | sed 's/>=/==/g')
	$(subst $(BIN),build/lowest/bin,$(PYTEST))

# The tests on other builds of the kernels. The next `make install` brings back the usual ones.
# Most kernels cannot raise an error, so a failed bounds check would only be a warning.
test-checked: BUILD := CATALOG_CHECKED=1 $(COMPILE)
test-clang: BUILD := CC=clang $(COMPILE) --build-lib build/clang/lib --build-temp build/clang/temp
test-checked test-clang: .venv/installed-test
	rm -f .venv/compiled-*
	$(BUILD)
	$(PYTEST) -W error::pytest.PytestUnraisableExceptionWarning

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
