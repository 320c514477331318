# Ruff and mypy for the benchmarks, in an environment of their own.
PYTHON_LINTERS := target/python-linters

.PHONY: lint-python
lint-python: $(PYTHON_LINTERS)/ready
	$(PYTHON_LINTERS)/bin/ruff check --no-cache --config lint/ruff.toml .
	$(PYTHON_LINTERS)/bin/ruff format --no-cache --config lint/ruff.toml --check bench
	$(PYTHON_LINTERS)/bin/mypy --config-file lint/mypy.ini bench

$(PYTHON_LINTERS)/ready: lint/requirements.txt | lint-packages
	python3 -m venv $(PYTHON_LINTERS)
	$(PYTHON_LINTERS)/bin/pip install -q -r $<
	touch $@
