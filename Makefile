# Every target sets up what it needs, in .venv, from the pinned requirements.
PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
READY := .venv/.ready
RUN := $(BIN)/saddlewalk run $(if $(filter all,$(CORES)),,--cores $(CORES))
PYTEST := OMP_NUM_THREADS=1 $(BIN)/pytest -q -n 2

.PHONY: run setup lint test test-slow test-slurm papers bench curves quest lowest format pin

run: $(READY)
	$(RUN) config/config.yaml
	$(RUN) config/ch.yaml

setup: $(READY)

# pip would compile on one core. Like pip, go on if a package ships a file that does not compile.
$(READY): envs/requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --requirement envs/requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	-$(BIN)/python -m compileall -qq -j 0 .venv/lib src
	touch $@

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow/rules
	out=$$(mktemp -d) && $(BIN)/snakemake --lint --config out="$$out" && rm -r "$$out"

test: lint
	$(PYTEST)

test-slow: $(READY)
	tests/install-debian-packages.sh chromium poppler-utils texlive-latex-recommended openmolcas
	$(PYTEST) -m slow

test-slurm: $(READY)
	tests/install-debian-packages.sh slurm-wlm munge iproute2
	OMP_NUM_THREADS=1 $(BIN)/pytest -q -rs -m slurm

papers: $(READY)
	for file in config/papers/*.yaml; do $(BIN)/saddlewalk run $$file || exit 1; done
	$(BIN)/python benchmarks/papers.py

bench: $(READY)
	$(BIN)/python benchmarks/scans/run.py
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/speed.py threads
	$(BIN)/python benchmarks/speed.py large
	OMP_NUM_THREADS=1 $(BIN)/python benchmarks/success.py
	OMP_NUM_THREADS=1 $(BIN)/python benchmarks/identity.py
	OMP_NUM_THREADS=1 $(BIN)/python benchmarks/sensitivity.py
	OMP_NUM_THREADS=1 $(BIN)/python benchmarks/gradients.py
	$(BIN)/python benchmarks/campaign.py
	$(BIN)/python benchmarks/overhead.py
	$(BIN)/python benchmarks/scaling.py

curves: $(READY)
	OMP_NUM_THREADS=1 $(BIN)/python benchmarks/curves/run.py

# On a cluster: make quest QUEST='--cluster slurm'
quest: $(READY)
	$(BIN)/python benchmarks/quest/run.py $(QUEST)

lowest: $(READY)
	$(BIN)/python benchmarks/quest/lowest.py

format: $(READY)
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile workflow/rules

# Pins the newest versions that pyproject.toml allows.
pin:
	env=$$(mktemp -d) && $(PYTHON) -m venv "$$env" && "$$env/bin/pip" install --quiet '.[dev]' \
	&& "$$env/bin/pip" freeze --exclude saddlewalk > envs/requirements.txt && rm -r "$$env"
