PYTHON ?= python3
CORES ?= 8
BIN := .venv/bin
READY := .venv/.installed
SNAKEMAKE := $(BIN)/snakemake

.PHONY: report test lint bench lock

report: $(READY)
	$(SNAKEMAKE) --cores $(CORES)
	@echo
	@echo "Report: $$PWD/report/index.html"
	@cat results/summary.txt

test: lint
	$(BIN)/pytest -n auto

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow

bench: $(READY)
	$(BIN)/python -m benchmarks

lock: $(READY)
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--generate-hashes --custom-compile-command "make lock" --quiet -o requirements.lock

$(READY): requirements.lock
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --require-hashes -r requirements.lock
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	touch $@
