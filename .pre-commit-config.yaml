# The hooks use the checkout's own ruff, so they agree with `make lint`.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: .venv/bin/ruff check --fix --force-exclude
        language: system
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: .venv/bin/ruff format --force-exclude
        language: system
        types: [python]
      - id: links
        name: links in the manual
        entry: .venv/bin/pytest --quiet tests/test_docs.py -k links
        language: system
        types: [markdown]
        pass_filenames: false
