BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: validate test lint generated ngspice clean

validate: .venv/.run ngspice
	$(BIN)/harmsim suite validation --out validation/out

test: .venv/.test ngspice
	$(BIN)/python -m pytest -q -n auto

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

generated: .venv/.run
	$(BIN)/python validation/write_generated.py

ngspice:
	@sh .ci/need-ngspice

.venv/.run: pyproject.toml
	@sh .ci/need-venv
	$(PIP) -e .
	@touch $@

.venv/.test: .venv/.run
	$(PIP) -e '.[test]'
	@touch $@

clean:
	rm -rf .venv .venv-peers .tools validation/out
