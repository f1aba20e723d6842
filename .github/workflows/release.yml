name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        # An older Linux gives a wheel that more systems can install.
        os: [ubuntu-22.04, ubuntu-22.04-arm, macos-14]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      # Users need this very version for Rust cells, so it is a numbered release.
      - run: rustup default "$(head -n 1 install/tested-rust)"
      - run: install/package
      - name: Check that the wheels need no glibc after 2.34
        if: runner.os == 'Linux'
        run: ls dist/oxbook-*-manylinux_2_34_*.whl
      - name: Try the wheels
        run: |
          python -m venv "$RUNNER_TEMP/trial"
          "$RUNNER_TEMP/trial/bin/pip" install --find-links dist dist/oxbook-*.whl
          "$RUNNER_TEMP/trial/bin/oxbook" doctor
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: dist/*.whl

  publish:
    if: startsWith(github.ref, 'refs/tags/')
    needs: wheel
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes ./*.whl
        env:
          GH_TOKEN: ${{ github.token }}
