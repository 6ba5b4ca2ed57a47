# Tests, then builds the program, a wheel and a .vsix for each platform.
# A tag such as v0.1.0 also drafts a release with them.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  versions:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - name: Check that the tag names the version of the program and of the extension
        if: github.ref_type == 'tag'
        run: .ci/check-tag "$GITHUB_REF_NAME"

  test:
    needs: versions
    uses: ./.github/workflows/ci.yml

  build:
    needs: versions
    strategy:
      matrix:
        include:
          - { platform: linux-x64, os: ubuntu-24.04 }
          - { platform: linux-arm64, os: ubuntu-24.04-arm }
          - { platform: darwin-x64, os: macos-15-intel }
          - { platform: darwin-arm64, os: macos-15 }
          - { platform: win32-x64, os: windows-2022 }
    runs-on: ${{ matrix.os }}
    env:
      PYTHON: python
      # So that Windows users need no Visual C++ runtime.
      CARGO_TARGET_X86_64_PC_WINDOWS_MSVC_RUSTFLAGS: -C target-feature=+crt-static
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: rustup update --no-self-update stable
      - run: .ci/wheel built
      - name: Take the program from the wheel, and check the sample library with it
        run: |
          python -m zipfile --extract built/*.whl unpacked
          program=$(echo unpacked/*.data/scripts/express-lsp*)
          chmod +x "$program"
          "$program" check --deny-warnings schemas
          mv "$program" built
      - uses: actions/upload-artifact@v7
        with:
          name: program-${{ matrix.platform }}
          path: built
          if-no-files-found: error

  # All on Linux, where the archives can record that the program is executable.
  package:
    needs: [test, build]
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-node@v6
        with:
          node-version: 22
      - uses: actions/download-artifact@v8
        with:
          # Not the screenshots of a test run that failed and was repeated.
          pattern: program-*
          path: programs
      - run: npm ci --prefix editors/vscode
      - name: Make the archives and extensions
        run: |
          version=$(node -p 'require("./editors/vscode/package.json").version')
          mkdir release
          for folder in programs/program-*; do
            platform=${folder#programs/program-}
            name=$PWD/release/express-lsp-$version-$platform
            mv "$folder"/*.whl release
            chmod +x "$folder"/express-lsp*
            npm run --prefix editors/vscode package -- --server "$folder"/express-lsp* --target "$platform" --out "$name.vsix"
            cp LICENSE-APACHE LICENSE-MIT "$folder"
            case $platform in
              win32-*) zip --junk-paths "$name.zip" "$folder"/* ;;
              *) tar -czf "$name.tar.gz" -C "$folder" express-lsp LICENSE-APACHE LICENSE-MIT ;;
            esac
          done
          cd release
          sha256sum express* >SHA256SUMS
      - uses: actions/upload-artifact@v7
        with:
          name: release
          path: release

  draft:
    if: github.ref_type == 'tag'
    needs: package
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: release
          path: release
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes release/*
        env:
          GH_TOKEN: ${{ github.token }}
