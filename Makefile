PYTHON ?= python3
BIN := .venv/bin
export OPENBLAS_NUM_THREADS := 1

.PHONY: demo gui test lint bench

demo: .venv/installed
	$(BIN)/labemf run nacl-nano3 --sim

gui: .venv/installed-gui
	$(BIN)/labemf gui

test: .venv/installed-dev
	$(BIN)/pytest -q -n auto

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/lint-imports

.PHONY: docs
docs: .venv/installed-dev
	$(BIN)/mkdocs build --strict

bench: .venv/installed-dev
	set -e; for name in titration automatic durations equilibrium learning models honesty studies fits witness endurance real_clock steering journal library files; do \
		PYTHONPATH=tests $(BIN)/python benchmarks/$$name.py; done
	PYTHONPATH=tests xvfb-run -a $(BIN)/python benchmarks/window.py
	xvfb-run -a $(BIN)/python benchmarks/plots.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/installed-gui: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[gui]"
	touch $@ .venv/installed

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[dev]"
	touch $@ .venv/installed .venv/installed-gui
