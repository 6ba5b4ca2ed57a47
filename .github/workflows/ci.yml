# Tests every change on Linux, Windows and macOS. The tests on published schemas are left out: their data is not ours to ship.
name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  CARGO_INCREMENTAL: 0

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-2022, macos-15]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          # On Windows, no shell expands the pattern that names the tests, and Node 20 does not either.
          node-version: 22
      - run: rustup update --no-self-update stable
      - run: cargo test --workspace --locked
      - run: cargo run --locked -- check --deny-warnings schemas
      - run: cargo run --locked -- fmt --check schemas
      - run: npm ci && npm test
        working-directory: editors/vscode

  # Lints, the real editors and each way to install. .ci/editors installs packages of Debian and conda-forge.
  everything:
    runs-on: ubuntu-24.04
    container: rust:1.95-bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      - uses: mamba-org/setup-micromamba@v3
        with:
          init-shell: none
      # In a container, the checkout belongs to another user.
      - run: git config --global --add safe.directory '*'
      - run: .ci/run
        env:
          EXPRESS_LSP_SCREENSHOTS: ${{ github.workspace }}/target/screenshots
      - if: failure()
        uses: actions/upload-artifact@v7
        with:
          name: screenshots
          path: target/screenshots
