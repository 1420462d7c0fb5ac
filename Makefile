BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: validate test thorough lint fuzz soak experiments margins rivals bench generated ngspice clean

validate: .venv/.run ngspice
	$(BIN)/harmsim suite validation --out validation/out

thorough: export HARMSIM_THOROUGH = 1
test thorough: .venv/.test ngspice
	@sh .ci/need-chromium
	$(BIN)/python -m pytest -q -n auto --dist worksteal

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

fuzz: .venv/.run
	$(BIN)/python validation/fuzz.py

soak experiments margins: .venv/.run ngspice
	$(BIN)/python validation/$@.py

rivals: .venv/.test ngspice
	$(BIN)/python validation/rivals.py

bench: .venv/.test .venv-peers/.ready ngspice
	@$(BIN)/python -m compileall -q harmsim
	$(BIN)/python validation/benchmarks/bench.py

generated: .venv/.run
	$(BIN)/python validation/write_generated.py

ngspice:
	@sh .ci/need-ngspice

.venv/.run: pyproject.toml
	@sh .ci/need-venv
	$(PIP) -e .
	@$(BIN)/python -m compileall -q harmsim
	@touch $@

.venv/.test: .venv/.run
	$(PIP) -e '.[test]'
	@touch $@

# mealpy pins an old numpy, so the peers live apart.
.venv-peers/.ready: .venv/.run
	$(BIN)/python -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet mealpy pydantic PySpice
	@touch $@

clean:
	rm -rf .venv .venv-peers .tools validation/out
