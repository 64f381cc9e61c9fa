PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
SOURCES := api polytope lp_models combinatorial certificates instances

.PHONY: demo test lint docs bench

demo: $(VENV)/.base
	$(BIN)/bbranching check examples/network.csv --b 2

test: $(VENV)/.dev
	$(BIN)/pytest -q -n auto --dist worksteal

# mypy needs the folders laid out as they are installed, so it reads a copy.
lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf build/typed && mkdir -p build/typed
	cp -Rp api build/typed/bbranching
	cp -Rp $(filter-out api,$(SOURCES)) build/typed/bbranching/
	cd build/typed && $(abspath $(BIN))/mypy --strict --config-file ../../pyproject.toml \
		--cache-dir ../../.mypy_cache -p bbranching

docs: $(VENV)/.dev
	$(BIN)/python -m pip install -q -e ".[docs]"
	$(BIN)/python docs/build_site.py

bench: $(VENV)/.dev
	$(BIN)/python -m pip install -q -e ".[bench]"
	$(BIN)/python benchmarks/run.py $(if $(DATA),--data $(DATA))

$(VENV)/.base: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q -e .
	touch $@

$(VENV)/.dev: $(VENV)/.base
	$(BIN)/python -m pip install -q -e ".[test,lint]"
	touch $@
