name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "0 5 * * 1" # each Monday, to learn early of changes in Astropy

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  tox:
    name: ${{ matrix.tox }} on ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    # A change in Astropy's development version is news, and no fault of a pull request.
    continue-on-error: ${{ matrix.tox == 'devdeps' }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, python: "3.11", tox: oldest }
          - { os: ubuntu-latest, python: "3.12", tox: "lint,docs,astropy" }
          - { os: ubuntu-latest, python: "3.13", tox: py313 }
          - { os: ubuntu-latest, python: "3.14", tox: py314 }
          - { os: ubuntu-latest, python: "3.14t", tox: py314t }
          - { os: ubuntu-latest, python: "3.15", tox: py315 }
          - { os: ubuntu-latest, python: "3.13", tox: devdeps }
          - { os: macos-latest, python: "3.12", tox: test }
          - { os: windows-latest, python: "3.12", tox: test }
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - name: Install the other programs that read what we write
        if: matrix.tox == 'py313'
        run: sudo apt-get update && sudo apt-get install -y stilts fitsverify iraf wcstools
      - run: python -m pip install tox
      - run: python -m tox -e "${{ matrix.tox }}"
