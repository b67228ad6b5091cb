# This workflow has not been run. It has only been checked with actionlint, and genesim itself has
# been run on Linux only.
name: Tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  tests:
    name: ${{ matrix.os }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          # The oldest dependencies have no wheels for a recent Python, so .ci/run gets the oldest.
          - { os: ubuntu-latest, python: "3.11", command: .ci/run }
          - { os: ubuntu-latest, python: "3.13", command: scripts/test }
          - { os: macos-latest, python: "3.13", command: scripts/test }
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: ${{ matrix.command }}

  # The scripts need a Unix shell, and many fault tests send Unix signals. Windows therefore runs
  # the main job in a clean installation, and the tests that need no server.
  windows:
    runs-on: windows-latest
    timeout-minutes: 45
    steps:
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: python -m pip install --editable ".[dev]"
      - run: python -m pytest tests/installation.py
      - run: python -m pytest --numprocesses 2 -m "not (database or browser or slow)"
        if: ${{ !cancelled() }}
