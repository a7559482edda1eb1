# Each target sets up what it needs in .venv. It takes Python 3.11 or later, and nothing else.
PYTHON ?= python3
BIN := .venv/bin
# mypy and import-linter need the folders where their imports say they are.
TREE := build/lint

.PHONY: demo test lint clean

demo: .venv/installed
	$(BIN)/chipshooter demo --out out

test: .venv/installed-test
	$(BIN)/pytest -n auto

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	rm -rf $(TREE)/chipshooter && mkdir -p $(TREE)
	cp -Rp app $(TREE)/chipshooter
	cp -Rp scenarios sim optim viz $(TREE)/chipshooter
	cd $(TREE) && ../../$(BIN)/mypy --config-file ../../pyproject.toml chipshooter
	cd $(TREE) && ../../$(BIN)/lint-imports --config ../../pyproject.toml

clean:
	rm -rf .venv build dist *.egg-info

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
