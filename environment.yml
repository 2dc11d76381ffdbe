name: gofcore
channels:
  - conda-forge
dependencies:
  - python=3.15
  - pip
  # pyproject.toml holds the one list of dependencies.
  - pip:
      - -e .[test]
