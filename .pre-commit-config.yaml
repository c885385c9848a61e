# `make lint` installs these tools in .venv, and `.venv/bin/pre-commit install` runs them before each commit.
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
      - id: mypy
        name: mypy
        entry: .venv/bin/mypy
        language: system
        files: ^(solvers|orders|dss)/.*\.py$|^pyproject\.toml$
        pass_filenames: false
      - id: lint-imports
        name: import-linter
        entry: .venv/bin/lint-imports
        language: system
        files: ^(solvers|orders|dss)/.*\.py$|^pyproject\.toml$
        pass_filenames: false
