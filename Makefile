PYTHON ?= $(if $(filter Windows_NT,$(OS)),python,python3)
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test lint ui install pins portable

demo: $(VENV)/.product
	$(BIN)/gdpnow demo

test: $(VENV)/.development
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

lint: $(VENV)/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

portable: $(VENV)/.development
	UV=$(BIN)/uv bash .ci/portable

ui: $(VENV)/.product
	$(BIN)/gdpnow ui

install: $(VENV)/.product

$(VENV)/pyvenv.cfg:
	$(PYTHON) -c 'import sys; sys.exit(not (3, 11) <= sys.version_info < (3, 15) and "gdpnow needs Python 3.11 to 3.14")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml constraints.txt | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	$(BIN)/python -m compileall -q gdpnow_assets
	touch $@

$(VENV)/.development: pyproject.toml constraints.txt | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable '.[dev,cluster]'
	$(BIN)/python -m compileall -q gdpnow_assets
	touch $@ $(VENV)/.product

# Pin the versions that are installed now.
pins:
	$(BIN)/python -m pip list --format freeze --exclude gdpnow --exclude pip --exclude setuptools > constraints.txt
