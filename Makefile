PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --only-binary :all: --editable

.PHONY: demo quick test lint docs bench

demo: $(VENV)/.base
	$(BIN)/python examples/mechanism.py

# The two workers fill two cores, so more threads in BLAS would only spin. Many tests start
# an interpreter, which without stored bytecode would compile the package each time.
PYTEST = OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= \
	$(BIN)/python -m pytest --quiet --numprocesses 2 --dist worksteal

test: $(VENV)/.dev
	$(PYTEST)

# None of these starts MPI, tunes a loop or reads a large model.
quick: $(VENV)/.dev
	$(PYTEST) tests/models tests/io/language tests/io/equations tests/io/adapters \
		tests/io/files/test_files.py tests/io/files/test_scripts.py tests/systems/responses \
		tests/systems/test_stable_range.py tests/analysis/test_structure.py \
		tests/api/test_loops.py tests/api/test_transfer_functions.py \
		tests/compatibility/test_interface.py

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

docs: $(VENV)/.dev
	$(BIN)/pdoc --docformat numpy --no-show-source --no-search \
		--template-directory docs/template --output-directory build/docs docs/api.py
	@echo "The API reference is build/docs/api.html"

bench: $(VENV)/.bench
	for name in exact transfer_functions large_models parameters derivations any_shape parallel footprint files methods analysis; do \
		$(BIN)/python benchmarks/$$name.py || exit 1; done

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(INSTALL) .
	touch $@

$(VENV)/.dev $(VENV)/.bench: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(INSTALL) ".[$*]"
	touch $@
