# ARGS goes to the tool, for example: make run ARGS="--config danish_data=../danish"
PYTHON ?= python3
export PATH := $(CURDIR)/.venv/bin:$(PATH)

.PHONY: run test quick lint docs generate report narrowing benchmark environment

run: environment
	.venv/bin/python -m snakemake --cores all $(ARGS)

test: environment
	.venv/bin/python -m pytest -n auto --dist worksteal $(ARGS)

# What `make quick` leaves out, by the start of a test's name: figures, whole runs, and long solves.
SLOW = areas/ cli/ maps/ plots/ sweeps/gathering/ sweeps/running/ thesis/ workflow/ test_ \
	mechanisms/test_measured surveys/ decisions/test_mast readers/test_properties \
	sweeps/planning/test_measured_links.py::test_the_scores sweeps/test_code \
	problem/test_scatter.py::test_measured_links $(addprefix methods/,parabolic/ \
	test_antennas test_backscatter test_ground test_pulses test_table \
	frequency/test_fast frequency/test_long_pulses $(addprefix time_domain/test_marching.py::test_,\
	fft_equals fast_against the_tree a_wedge threads))

quick: environment
	.venv/bin/python -m pytest -n auto --dist worksteal $(SLOW:%=--deselect tests/%) $(ARGS)

lint: environment
	.venv/bin/python -m ruff check .
	.venv/bin/python -m ruff format --check .
	.venv/bin/python -m mypy
	.venv/bin/lint-imports --no-logo

docs: environment
	.venv/bin/python -m sphinx --quiet --fresh-env --nitpicky --fail-on-warning docs build/docs

generate: environment
	.venv/bin/python -m terrainprop schema > config/schema.json
	.venv/bin/python -m docs.tools

report: run
	.venv/bin/python -m snakemake --report results/report.html $(ARGS)

narrowing: environment
	.venv/bin/python -m snakemake --cores all --configfile config/narrowing.yaml $(ARGS)

benchmark: environment
	.venv/bin/python -m benchmarks $(ARGS)

# .venv is stale when the requirements have changed, or the folder has moved.
RECIPE = { pwd -P; cat requirements.txt pyproject.toml; } | cksum

environment:
	@if [ "$$($(RECIPE))" != "$$(cat .venv/recipe 2>/dev/null)" ] || ! .venv/bin/python -c ''; then \
		echo "Building .venv" && \
		$(PYTHON) -m venv --clear .venv && \
		.venv/bin/python -m pip install --quiet --disable-pip-version-check -r requirements.txt -e . && \
		$(RECIPE) > .venv/recipe; \
	fi
