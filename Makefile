# Each target sets up what it needs in .venv. It takes Python 3.11 or later, and nothing else.
PYTHON ?= python3
BIN := .venv/bin
# mypy and import-linter need the folders where their imports say they are.
TREE := build/lint
LOWEST := build/lowest

.PHONY: demo serve test test-lowest lint clean

demo: .venv/installed
	$(BIN)/chipshooter demo --out out

serve: .venv/installed-web
	$(BIN)/chipshooter serve work

test: .venv/installed-test
	$(BIN)/pytest -n auto

# A short run on the oldest release of each dependency that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	sed -n '/^dependencies/,/^]/s/.*"\(.*\)>=\(.*\)".*/\1==\2/p' pyproject.toml > $(LOWEST)/pins.txt
	$(LOWEST)/bin/pip install --quiet --constraint $(LOWEST)/pins.txt . hypothesis openpyxl pytest
	$(LOWEST)/bin/chipshooter optimize --help > /dev/null
	$(LOWEST)/bin/pytest -q tests/released tests/scenarios tests/app/test_api.py tests/viz/test_figures.py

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
