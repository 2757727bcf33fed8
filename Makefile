# Each target sets up its own environment and compiles the core when its sources have changed. So
# only Python 3.10 or later, make and a C++17 compiler are needed; without one, NumPy stands in.
PYTHON ?= python3
VENV ?= .venv
LEGACY_VENV ?= .venv-legacy
ACTIONLINT ?= $(or $(shell command -v actionlint),build/actionlint/bin/actionlint)
WORKERS ?= --numprocesses auto --maxprocesses 4 --dist worksteal

INSTALL = -m pip install --quiet --disable-pip-version-check
# The build tools stay in the environment, so that only what has changed is compiled again.
INSTALL_HERE = $(VENV)/bin/python $(INSTALL) --constraint constraints.txt --no-build-isolation \
	--config-settings=build-dir=$(VENV)/build --editable
CORE = $(wildcard pgmpy_requisite/core/native/*/*.?pp)
# The tests that hold the arithmetic to the joint table.
ARITHMETIC = tests/adapter tests/decisions tests/elicitation/test_derivatives.py \
	tests/elicitation/test_uncertainty.py tests/inference tests/learning/test_rule.py tests/pruning \
	tests/solving tests/test_cases.py
BUILD_SANITIZED = PATH="$(abspath $(VENV))/bin:$$PATH" cmake -S . -B $(VENV)/$@ -G Ninja \
	--log-level=WARNING -DCMAKE_BUILD_TYPE=None -DPython_EXECUTABLE=$(abspath $(VENV))/bin/python \
	-DREQUISITE_SANITIZED=$(SANITIZERS) -DREQUISITE_STRICT=ON && $(VENV)/bin/ninja --quiet -C $(VENV)/$@
TEST_SANITIZED = SANITIZED_CORE=$(VENV)/$@ $(VENV)/bin/python -m pytest -q $(WORKERS) \
	-p tests.sanitized --capture=sys -m "not process"

.PHONY: demo test test-sanitized test-threads test-legacy test-platforms test-extras test-installs \
	test-workflow soak fuzz lint bench docs notebooks

demo: $(VENV)/core
	$(VENV)/bin/python examples/demo.py
	@echo
	$(VENV)/bin/pgmpy-requisite sets asia -q lung -e xray -e either -e tub --why tub
	@echo
	$(VENV)/bin/pgmpy-requisite query alarm -q HYPOVOLEMIA -e CVP=HIGH -e BP=LOW

test: $(VENV)/has-all $(VENV)/has-test $(VENV)/core
	PGMPY_REQUISITE_BACKEND=numpy $(VENV)/bin/python -m pytest -q $(WORKERS) $(ARITHMETIC)
	$(VENV)/bin/python -m pytest -q $(WORKERS)

# These two need GCC on Linux. Python is not built with the sanitizers, so their library is loaded
# first. Both builds also assert the core's invariants.
test-sanitized: SANITIZERS = address,undefined,float-cast-overflow
test-sanitized: $(VENV)/has-all $(VENV)/has-test
	$(BUILD_SANITIZED)
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
		ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 PYTHONMALLOC=malloc \
		$(TEST_SANITIZED) -k "not reference" tests/core $(ARITHMETIC)

test-threads: SANITIZERS = thread
test-threads: $(VENV)/has-all $(VENV)/has-test
	$(BUILD_SANITIZED)
	LD_PRELOAD="$$($(CXX) -print-file-name=libtsan.so)" OPENBLAS_NUM_THREADS=1 \
		TSAN_OPTIONS=halt_on_error=1:ignore_noninstrumented_modules=1:allocator_may_return_null=1 \
		$(TEST_SANITIZED) -k "(thread or costly) and not reference" tests/core tests/inference \
		tests/solving

# On Debian for x86-64; it names the packages that it lacks. ONLY="clang windows" picks platforms.
test-platforms: $(VENV)/has-packaging $(VENV)/has-platforms
	$(VENV)/bin/python -m tests.platforms $(ONLY)

test-extras: $(VENV)/has-packaging
	$(VENV)/bin/python -m tests.platforms.resolving

test-installs: $(VENV)/has-packaging
	$(VENV)/bin/python -m tests.platforms.installing

test-workflow: $(ACTIONLINT)
	$(ACTIONLINT) .github/workflows/*.yml

# QUERIES=10000 makes it short, and SEED=1 makes it different.
soak: $(VENV)/has-all $(VENV)/has-test $(VENV)/core
	$(VENV)/bin/python -m tests.soak $(or $(QUERIES),1000000) $(or $(SEED),0)

# Five minutes for each parser. SECONDS=30 makes it short, and ONLY="bif dne" picks parsers.
fuzz: $(VENV)/has-all $(VENV)/has-test $(VENV)/has-fuzz $(VENV)/core
	$(VENV)/bin/python -m tests.fuzz $(or $(SECONDS),300) $(ONLY)

lint: $(VENV)/has-all $(VENV)/has-lint
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/clang-format --dry-run --Werror $(CORE)

# pgmpy's elimination orders follow the hash seed; ours do not. ONLY="queries ball" picks parts.
bench: $(VENV)/has-all $(VENV)/has-benchmark $(VENV)/has-test $(VENV)/core
	PYTHONHASHSEED=0 $(VENV)/bin/python -m benchmarks $(ONLY)

# The manual as a site, in build/site. A broken link is an error.
docs: $(VENV)/has-docs
	NO_MKDOCS_2_WARNING=1 $(VENV)/bin/mkdocs build

# Runs the notebooks and saves their outputs in place.
notebooks: $(VENV)/has-all $(VENV)/core
	$(VENV)/bin/jupyter nbconvert --to notebook --execute --inplace \
		--ExecutePreprocessor.record_timing=False --ExecutePreprocessor.store_widget_state=False \
		notebooks/*.ipynb

test-legacy: $(LEGACY_VENV)/ready
	$(LEGACY_VENV)/bin/python -m pytest -q $(WORKERS)

$(VENV)/bin/python $(LEGACY_VENV)/bin/python:
	$(PYTHON) -m venv $(@:/bin/python=)

build/actionlint/bin/actionlint:
	micromamba create --quiet --yes --prefix $(abspath build/actionlint) --channel conda-forge actionlint

$(VENV)/tools: constraints.txt | $(VENV)/bin/python
	$(VENV)/bin/python $(INSTALL) --constraint constraints.txt cmake nanobind ninja numpy scikit-build-core
	touch $@

$(VENV)/core: $(CORE) CMakeLists.txt pyproject.toml $(VENV)/tools
	$(INSTALL_HERE) .
	touch $@

$(VENV)/has-%: pyproject.toml $(VENV)/tools
	$(INSTALL_HERE) ".[$*]"
	touch $@

# pgmpy 0.1.26 imports torch, and would bring in the newest one if it found none.
$(LEGACY_VENV)/ready: $(CORE) CMakeLists.txt pyproject.toml | $(LEGACY_VENV)/bin/python
	$(LEGACY_VENV)/bin/python $(INSTALL) torch==2.13.0
	$(LEGACY_VENV)/bin/python $(INSTALL) pgmpy==0.1.26 --editable ".[all,test]"
	touch $@
