# The settings of both tools are in pyproject.toml and setup.cfg.
repos:
  - repo: local
    hooks:
      - id: ruff-check
        name: ruff check
        entry: ruff check --fix
        language: python
        additional_dependencies: [ruff]
        types: [python]
      - id: ruff-format
        name: ruff format
        entry: ruff format
        language: python
        additional_dependencies: [ruff]
        types: [python]
      - id: mypy
        name: mypy
        entry: mypy
        language: python
        additional_dependencies: [mypy, numpy, matplotlib]
        files: ^fk5transition/
        pass_filenames: false
