PYTHON ?= python3
VENV ?= .venv
DEMO ?= demo
BIN := $(VENV)/bin

.PHONY: demo test lint

# Runs the synthetic example under the three long-term versions.
demo: $(VENV)/installed
	$(BIN)/flowledger example $(DEMO)/study --force
	for year in 2020 2021 2025; do \
		$(BIN)/flowledger run $(DEMO)/study --methodology core-lt-$$year --out $(DEMO)/core-lt-$$year --force || exit; \
	done

test: $(VENV)/installed-test
	$(BIN)/pytest -n auto --dist loadfile

lint: $(VENV)/installed-test $(VENV)/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

$(VENV)/installed-%: $(VENV)/installed
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[$*]"
	touch $@
