PYTHON ?= python3
BIN := .venv/bin
NODE := node_modules/.package-lock.json
NUMERICAL := tests/adversarial/test_reference.py tests/adversarial/test_properties.py tests/adversarial/entropic \
	tests/core/test_simd.py tests/multimarginal tests/equitable tests/semidiscrete

.PHONY: run quick test portable lint bench

run: .venv/.app
	$(BIN)/advlab $(ARGS)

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
		$(BIN)/python -m pytest -n 2 --dist loadfile $(NUMERICAL) $(ARGS)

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

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.app: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.test: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[test]"
	touch $@ .venv/.app

.venv/.bench: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[bench]"
	touch $@ .venv/.test .venv/.app

.venv/.lint: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[test,lint]"
	touch $@ .venv/.test .venv/.app
