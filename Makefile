PYTHON ?= python3
BIN := .venv/bin
KERNELS := $(patsubst src/tieset/kernels/%.py,.venv/kernels/%,$(wildcard src/tieset/kernels/[a-z]*.py))

.PHONY: demo serve test lint checked installs kernels clean

demo: .venv/installed kernels
	@$(BIN)/tieset examples plant --output build/demo --force > /dev/null
	$(BIN)/tieset analyze build/demo/plant.yaml --cut-sets --list 8

serve: .venv/installed-web kernels
	$(BIN)/tieset serve

test: .venv/installed-dev kernels
	$(BIN)/pytest -n auto --dist loadgroup

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# In a copy, so that the checkout keeps its fast kernels.
checked: .venv/installed-dev
	rm -rf build/copy && mkdir -p build/copy
	cp -r setup.py pyproject.toml README.md LICENSE src tests build/copy
	cd build/copy && TIESET_CHECKED=1 ../../$(BIN)/python setup.py --quiet build_ext --inplace --force
	cd build/copy && PYTHONPATH=src ../../$(BIN)/pytest -n auto tests/structure tests/chains \
		tests/sampling/test_simulation.py tests/test_kernels.py

installs: .venv/installed-dev
	bash .ci/installs

kernels: $(KERNELS)
	@$(BIN)/python -m compileall -q src

clean:
	rm -rf .venv build dist src/*.egg-info src/tieset/kernels/*.so

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# The rule below compiles the kernels, so the install is told to match none.
.venv/installed: pyproject.toml | $(BIN)/pip
	TIESET_KERNEL=none $(BIN)/pip install --quiet --disable-pip-version-check "setuptools>=77" -e .
	@touch $@

.venv/installed-%: pyproject.toml | .venv/installed
	TIESET_KERNEL=none $(BIN)/pip install --quiet --disable-pip-version-check -e ".[$*]"
	@touch $@

# The old build goes first, so that a failed compilation never leaves a stale kernel in use.
.venv/kernels/%: src/tieset/kernels/%.py setup.py | .venv/installed
	@echo "Compiling the $* kernel"
	@rm -f src/tieset/kernels/$*.*.so
	@TIESET_KERNEL=$* $(BIN)/python setup.py --quiet build_ext --inplace --force
	@mkdir -p $(@D) && touch $@
