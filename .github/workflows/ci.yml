name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - name: Run every check
        if: runner.os == 'Linux'
        run: .ci/run
      # The others have no scsynth, sclang, Csound or JACK to compare with.
      - name: Run the tests that need no other program
        if: runner.os != 'Linux'
        shell: bash
        run: scripts/test-alone
      - name: Pack the command
        shell: bash
        run: tar -czf "linac-$RUNNER_OS-$RUNNER_ARCH.tar.gz" LICENSE README.md docs -C target/release "linac${{ runner.os == 'Windows' && '.exe' || '' }}"
      - uses: actions/upload-artifact@v4
        with:
          name: linac-${{ runner.os }}
          path: linac-*.tar.gz

  release:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes linac-*.tar.gz
        env:
          GH_TOKEN: ${{ github.token }}
