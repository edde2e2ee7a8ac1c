PYTHON ?= python3
BIN := .venv/bin
export OPENBLAS_NUM_THREADS := 1

# Fast tests of each package, for `make quick`.
QUICK := $(addprefix tests/, \
	acquisition/test_controls.py \
	analysis/test_ratio.py \
	bench/test_keys.py \
	cli/test_tables.py \
	drivers/test_replies.py \
	equilibrium/test_equilibrium.py::test_it_accepts_soon_after_the_right_moment_with_an_honest_uncertainty \
	files/test_misreadings.py \
	library/test_library.py::test_the_migrations_build_the_schema \
	live/test_replanning.py::test_a_skipped_point_leaves_the_later_ones_as_planned \
	protocol/test_keys.py \
	protocol/test_planner.py \
	report/test_exports.py::test_phreeqcs_law_of_temperature_gives_our_values \
	runs/test_releases.py \
	sim/test_cell.py \
	sim/test_instruments.py \
	thermo/test_pitzer.py \
	gui/test_file_view.py)

.PHONY: demo gui test quick lint bench

demo: .venv/installed
	$(BIN)/labemf run nacl-nano3 --sim

gui: .venv/installed-gui
	$(BIN)/labemf gui

# Without cached bytecode, each process that a test starts would compile labemf anew.
test quick: export PYTHONDONTWRITEBYTECODE :=

test: .venv/installed-dev
	$(BIN)/pytest -q -n auto --dist worksteal

quick: .venv/installed-dev
	$(BIN)/pytest -q -n 2 --dist loadfile $(QUICK)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
	$(BIN)/lint-imports

.PHONY: docs
docs: .venv/installed-dev
	$(BIN)/mkdocs build --strict

BENCHMARKS := titration automatic durations equilibrium learning models honesty studies fits witness \
	endurance real_clock steering journal library files

# One that fails does not keep the others from running.
bench: export PYTHONPATH := tests
bench: .venv/installed-dev
	failed=; \
	for name in $(BENCHMARKS); do $(BIN)/python benchmarks/$$name.py || failed="$$failed $$name"; done; \
	for name in window plots; do xvfb-run -a $(BIN)/python benchmarks/$$name.py || failed="$$failed $$name"; done; \
	test -z "$$failed" || { echo "Failed:$$failed"; exit 1; }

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
