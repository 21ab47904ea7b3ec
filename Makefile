PYTHON ?= python3
PORT ?= 8000
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: test demo lint bench messages

test: $(VENV)/.installed-test
	$(BIN)/python -m pytest $(ARGS)

demo: $(VENV)/.installed-demo
	$(BIN)/python example_project/manage.py demo --port $(PORT)

# mypy's Django plugin loads the test settings, and the benchmarks import their peers.
lint: $(VENV)/.installed-test $(VENV)/.installed-bench $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYRIGHT_PYTHON_IGNORE_WARNINGS=1 $(BIN)/pyright --pythonpath $(BIN)/python
	$(BIN)/lint-imports

bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks $(ARGS)

# eon marks its templates with _() too, and they are translated in eon_django's catalogues.
messages: $(VENV)/.installed-test
	cd eon_django && ln -s ../eon core && trap 'rm core' EXIT && \
		$(abspath $(BIN))/django-admin makemessages --all --symlinks --no-obsolete --no-location
	cd eon_django && $(abspath $(BIN))/django-admin compilemessages
	cd example_project/shop && $(abspath $(BIN))/django-admin makemessages --all --no-obsolete --no-location
	cd example_project/shop && $(abspath $(BIN))/django-admin compilemessages

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or newer is needed: name one with PYTHON=.")'
	$(PYTHON) -m venv $(VENV)

# One stamp for each extra, so that a target installs only what it uses.
$(VENV)/.installed-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[world,bson,openapi,$*]"
	@touch $@
