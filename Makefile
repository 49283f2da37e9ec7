# make paper [PRESET=quick|recorded|full|my.yaml] [CORES=2] [PROFILE=config/slurm]
# make test
# make approve    after a change to nsearch/ that keeps every answer
# make lab
PYTHON ?= python3
PRESET ?= quick
CORES ?= all
export PRESET

RUN = .venv/bin/python -m
PIP = $(RUN) pip install --quiet --constraint constraints.txt
BINARY = numba llvmlite numpy scipy ViennaRNA
NO_WHEELS = Error: pip found no wheels of the pinned $(BINARY) for this Python and platform \
(as on Intel macOS, or an old glibc), or could not reach its index. \
If this Python is too new for them, use 3.11: make PYTHON=python3.11, \
or conda env create --file environment.yml
WHERE = $(if $(PROFILE),--profile "$(PROFILE)",--cores $(CORES))

.PHONY: paper test approve lab

paper: .venv/installed
	$(RUN) workflow.homeless $(WHERE) --config preset="$$PRESET"

test: .venv/installed
	$(RUN) pytest --numprocesses 2 --dist loadscope --no-loadscope-reorder

approve: .venv/installed
	$(RUN) workflow.approve

# It serves the whole checkout, since the notebooks link to docs/ and figures/.
lab: .venv/installed
	$(RUN) jupyterlab --config workflow/lab/config.py

# An environment serves the folder that it was made in, which its stamp names. After a move or a
# copy, it would still run the old folder's code.
MADE_IN := $(shell cat .venv/installed 2>/dev/null)
ifneq ($(MADE_IN),$(shell pwd -P))
.PHONY: .venv/installed
endif
AFRESH = $(shell test -s .venv/installed && ! pwd -P | cmp -s - .venv/installed && echo --clear)

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "nsearch needs Python 3.11 or later: make PYTHON=...")'
	$(PYTHON) -m venv $(AFRESH) .venv
	@$(PIP) --only-binary :all: $(BINARY) || { echo "$(NO_WHEELS)" >&2; exit 2; }
	$(PIP) --editable ".[workflow,test]"
	@$(RUN) compileall -q nsearch workflow
	pwd -P > $@
