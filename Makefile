# Each target does its own set-up. scripts/setup.sh says what that is.

VENV := .venv
# The set-up links this checkout into PLUGINS as "pcenter", whatever its own folder is called.
PLUGINS := $(VENV)/plugins
PYTHON := $(VENV)/bin/python
RUN := PYTHONPATH="$(CURDIR)/$(PLUGINS)" QT_QPA_PLATFORM=offscreen $(PYTHON) -m

.PHONY: help demo test test-3.44 lint zip bench docs

help:
	@echo "make demo                      solve a real case through qgis_process"
	@echo "make test [TESTS=...]          run the tests in this machine's QGIS"
	@echo "make test-3.44 [TESTS=...]     run them in QGIS 3.44 with numpy 2"
	@echo "make lint                      run ruff and mypy"
	@echo "make zip [EMAIL= REPOSITORY=]  write the plugin's archive to dist/"
	@echo "make bench DATA=... [LONG=1]   run the benchmarks on a data folder"
	@echo "make docs                      write the town, the reference, the models and the pictures"

demo: $(VENV)/.run
	@$(RUN) pcenter.scripts.demo build/demo

test: $(VENV)/.develop
	$(PYTHON) -m pytest $(TESTS)

test-3.44:
	scripts/qgis344.sh python3 -m pytest -p no:cacheprovider $(TESTS)

lint: $(VENV)/.develop
	$(PYTHON) -m ruff check .
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m mypy $(PLUGINS)/pcenter

zip:
	@python3 scripts/package.py dist --email "$(EMAIL)" --repository "$(REPOSITORY)" \
		--tracker "$(TRACKER)" --homepage "$(HOMEPAGE)"

bench: $(VENV)/.develop $(if $(filter-out 0,$(LONG)),$(VENV)/.spopt)
	@test -d "$(DATA)" || { echo "Name the data folder: make bench DATA=FOLDER" >&2; exit 2; }
	PCENTER_SPOPT_PYTHON="$(VENV)/spopt/bin/python" $(RUN) pcenter.benchmarks "$(DATA)" \
		$(if $(filter-out 0,$(LONG)),--long) $(if $(ONLY),--only $(ONLY))

docs: $(VENV)/.develop
	$(RUN) pcenter.scripts.town
	$(RUN) pcenter.scripts.reference
	$(RUN) pcenter.scripts.models
	$(RUN) pcenter.scripts.pictures

$(VENV)/.run: scripts/setup.sh
	scripts/setup.sh $(VENV) numba
	@touch $@

$(VENV)/.develop: $(VENV)/.run requirements-dev.txt
	APT_PACKAGES="git parallel xvfb xauth fonts-dejavu-core" scripts/setup.sh $(VENV) -r requirements-dev.txt
	@touch $@

# The long benchmarks compare with spopt, which needs a newer numpy than QGIS may have.
$(VENV)/.spopt: | $(VENV)/.run
	$(PYTHON) -m venv $(VENV)/spopt
	$(VENV)/spopt/bin/pip install --quiet --disable-pip-version-check spopt highspy "pulp<4"
	@touch $@
