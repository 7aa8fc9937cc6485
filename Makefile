PYTHON ?= python3
BIN := .venv/bin
BENCH := .venv-bench/bin
# Not listed: reproduce, which has its own target, and report_frames, which needs Chromium.
BENCHMARKS ?= compile_speed scaling validate_speed kunlun damage routing ibm_devices searched_cycles \
	decoders decoder_accuracy windows chip duality walking logical_gates distance circuit_distance search \
	damaged_operations logical_measurement protection processor choosing_a_chip
FLOORS := support codes layouts compiler backends simulation interface
# relay-bp comes as a wheel or not at all: building it needs Rust.
PIP_INSTALL := -m pip install --quiet --disable-pip-version-check --only-binary relay-bp

.PHONY: demo docs test test-slow test-headline test-browser test-install lint bench reproduce clean

demo: .venv/.product
	$(BIN)/bbforge compile gross -o out/gross --noise paper:0.001 --emit all

# A file stays on one worker, so that its kernels and fixtures are built once.
test: .venv/.tests
	$(BIN)/pytest -n 2 --dist loadfile

test-slow: .venv/.tests
	$(BIN)/pytest -m slow

test-headline: .venv/.tests
	$(BIN)/pytest -m headline -n 2

# Needs Chromium, on PATH or named by CHROMIUM.
test-browser: .venv/.tests
	$(BIN)/pytest -m browser

test-install: .venv/.tests
	$(BIN)/pytest -m install -n 2

docs: .venv/.docs
	$(BIN)/python -m docs.tools.generate
	$(BIN)/mkdocs build
	@echo "To read and search the manual: $(PYTHON) -m http.server --bind 127.0.0.1 --directory build/site"

reproduce: .venv/.product
	$(BIN)/python benchmarks/reproduce.py

lint: .venv/.tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy -p bbforge

bench: .venv-bench/.peers
	rm -rf build/lib
	$(BENCH)/python $(PIP_INSTALL) --no-deps --force-reinstall .
	for name in $(BENCHMARKS); do echo "== $$name"; $(BENCH)/python benchmarks/$$name.py || exit 1; done

clean:
	rm -rf .venv .venv-bench build dist out *.egg-info

$(BIN)/python $(BENCH)/python:
	$(PYTHON) -m venv $(@:/bin/python=)

.venv/.product: pyproject.toml constraints.txt | $(BIN)/python
	PYTHONWARNINGS=ignore $(BIN)/python $(PIP_INSTALL) -c constraints.txt -e .
	$(BIN)/python -m compileall -q $(FLOORS)
	touch $@

.venv/.tests: .venv/.product
	PYTHONWARNINGS=ignore $(BIN)/python $(PIP_INSTALL) -c constraints.txt -e '.[test]'
	touch $@

.venv/.docs: .venv/.product
	PYTHONWARNINGS=ignore $(BIN)/python $(PIP_INSTALL) -c constraints.txt -e '.[docs]'
	touch $@

.venv-bench/.peers: pyproject.toml | $(BENCH)/python
	$(BENCH)/python $(PIP_INSTALL) '.[bench,ibm]'
	touch $@
