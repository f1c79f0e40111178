IS_RECENT := -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null
# The system's own python3 is often older than one that was installed beside it.
PYTHON ?= $(shell for name in python3 python3.14 python3.13 python3.12 python3.11; do \
	$$name $(IS_RECENT) && echo $$name && exit; done; echo python3)
BIN := .venv/bin
NODE := node_modules/.package-lock.json
NUMERICAL := tests/adversarial/test_reference.py tests/adversarial/test_properties.py tests/adversarial/entropic \
	tests/core/test_simd.py tests/multimarginal tests/equitable tests/semidiscrete

.PHONY: kernels run quick test portable lint bench always

run: .venv/.app
	$(BIN)/advlab $(ARGS)

# Ahead of the tests, whose two workers would each compile them all.
kernels: .venv/.test
	$(BIN)/python -m advlab.studies.kernels

quick: .venv/.test $(NODE)
	npm --silent test
	$(BIN)/python -m pytest -n 2 --dist loadfile --ignore tests/browser -m "not slow" $(ARGS)

test: .venv/.test $(NODE)
	npm --silent test
	$(BIN)/python -m pytest -n 2 --dist loadfile $(ARGS)

# The numerical core for a processor without fused multiply-add or wide vectors, compiled from scratch.
portable: .venv/.test
	rm -rf .venv/generic-kernels
	NUMBA_CPU_NAME=generic NUMBA_CACHE_DIR=.venv/generic-kernels \
		$(BIN)/python -m pytest $(NUMERICAL) $(ARGS)

lint: .venv/.lint $(NODE)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	npm --silent run lint

bench: .venv/.bench
	$(BIN)/python -m benchmarks $(ARGS)

$(NODE): package-lock.json
	@command -v npm >/dev/null || { echo "The scripts' checks need Node 20.19 or later. The app does not."; exit 1; }
	npm ci --no-audit --no-fund --loglevel=error

# An environment whose Python is too old or gone is made afresh, and one that cannot be made is removed.
.venv/pyvenv.cfg: always
	@$(BIN)/python $(IS_RECENT) && { $(BIN)/python -c 'import pip' || $(BIN)/python -m ensurepip; } >/dev/null 2>&1 && exit; \
	rm -rf .venv; \
	$(PYTHON) $(IS_RECENT) || { \
		echo "advlab needs Python 3.11 or later, but found: $$($(PYTHON) --version 2>&1)" >&2; \
		echo "Install a newer one, or name it: make run PYTHON=/path/to/python" >&2; exit 1; }; \
	echo "$(PYTHON) -m venv .venv"; $(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

.venv/.app: pyproject.toml .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.test: pyproject.toml .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[test]"
	touch $@ .venv/.app

.venv/.bench: pyproject.toml .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[test,bench]"
	touch $@ .venv/.test .venv/.app

.venv/.lint: pyproject.toml .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --editable ".[test,lint]"
	touch $@ .venv/.test .venv/.app
