# Each target sets up what it needs in .venv. It takes Python 3.11 or later, and nothing else.
PYTHON ?= python3
BIN := .venv/bin
# mypy and import-linter need the folders where their imports say they are, so they check a copy.
# The paths in mypy's messages are then turned back into those of the checkout.
TREE := build/lint
IN_THE_CHECKOUT := s,^chipshooter/((scenarios|sim|optim|viz)/),\1,; s,^chipshooter/,app/,
LOWEST := build/lowest
# The arguments with which `make coverage` calls pytest.
TESTS := -n auto --dist worksteal -m "not slow"

PICTURES := PYTHONPATH="$(CURDIR)/tests" PYTHONSTARTUP="$(CURDIR)/docs/pictures.py"
BENCHMARKS := $(filter-out benchmarks/harness.py,$(wildcard benchmarks/*.py))

.PHONY: demo serve test test-slow test-lowest coverage lint ruff mypy imports lint-tree hooks
.PHONY: docs docs-refresh benchmarks-quick clean

demo: .venv/installed
	$(BIN)/chipshooter demo --out out

serve: .venv/installed-web
	$(BIN)/chipshooter serve work

test: .venv/installed-test
	$(BIN)/pytest -n auto --dist worksteal -m "not slow"

test-slow: .venv/installed-test
	$(BIN)/pytest -n auto --dist worksteal -m slow

coverage: .venv/installed-test
	$(BIN)/pytest --cov --cov-report=term --cov-report=html $(TESTS)

# A short run on the oldest release of each dependency that pyproject.toml allows.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	sed -n '/^dependencies/,/^]/s/.*"\(.*\)>=\(.*\)".*/\1==\2/p' pyproject.toml > $(LOWEST)/pins.txt
	$(LOWEST)/bin/pip install --quiet --constraint $(LOWEST)/pins.txt ".[web]" hypothesis openpyxl pytest
	$(LOWEST)/bin/chipshooter optimize --help > /dev/null
	$(LOWEST)/bin/pytest -q tests/released tests/scenarios tests/app/test_api.py tests/viz/test_figures.py

lint: ruff mypy imports

ruff: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

mypy: .venv/installed-lint lint-tree
	cd $(TREE) && ../../$(BIN)/mypy --config-file ../../pyproject.toml chipshooter > mypy.txt; \
		status=$$?; sed -E '$(IN_THE_CHECKOUT)' mypy.txt; exit $$status

imports: .venv/installed-lint lint-tree
	cd $(TREE) && ../../$(BIN)/lint-imports --no-logo ../../pyproject.toml

lint-tree:
	rm -rf $(TREE)/chipshooter && mkdir -p $(TREE)
	cp -Rp app $(TREE)/chipshooter
	cp -Rp scenarios sim optim viz $(TREE)/chipshooter

hooks: .venv/installed-lint
	$(BIN)/pre-commit install

docs: .venv/installed-docs
	$(BIN)/pytest -n auto docs/test_examples.py
	$(PICTURES) $(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs build/docs

docs-refresh: .venv/installed-docs
	$(PICTURES) $(BIN)/python -m nbconvert --execute --inplace \
		--ExecutePreprocessor.record_timing=False docs/thesis-tour.ipynb

benchmarks-quick: .venv/installed-test
	printf '%s --quick\n' $(BENCHMARKS) | xargs -t -L 1 -P 2 $(BIN)/python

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
