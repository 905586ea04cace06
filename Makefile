# Every target does its own set-up, in a virtual environment inside this folder.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test lint benchmarks reference clean

demo: $(VENV)/.has-cotesia
	$(BIN)/cotesia run farm --out demo --overwrite

test: $(VENV)/.has-dev
	$(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadfile $(TESTS)

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: $(VENV)/.has-dev $(VENV)/.has-benchmarks
	$(BIN)/python -m benchmarks $(ONLY)

reference: $(VENV)/.has-dev
	$(BIN)/python -m docs.reference

clean:
	rm -rf $(VENV) demo dist

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Cotesia needs Python 3.11 or later: try make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

# uv installs in seconds what takes pip minutes, but does not know pip's settings for a proxy.
install = ($(BIN)/python -m pip install --quiet uv && $(BIN)/uv pip install --quiet --python $(BIN)/python --editable '$(1)') \
	|| $(BIN)/python -m pip install --quiet --editable '$(1)'

$(VENV)/.has-cotesia: pyproject.toml | $(BIN)/python
	@echo "Installing into $(VENV)"
	@$(call install,.)
	@touch $@

$(VENV)/.has-%: pyproject.toml | $(BIN)/python
	@echo "Installing into $(VENV)"
	@$(call install,.[$*])
	@touch $@
