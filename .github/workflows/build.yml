name: Build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

env:
  RUSTUP_TOOLCHAIN: "1.95"

defaults:
  run:
    shell: bash

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-2022, macos-14]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt
      - name: Everything, on lavapipe
        if: runner.os == 'Linux'
        run: scripts/test && scripts/test-bevy lint
      # These runners have no Vulkan driver, so the tests that draw are left out.
      - name: All that does not draw
        if: runner.os != 'Linux'
        run: |
          cargo clippy --locked --workspace --exclude terrella-benches --all-targets -- -D warnings
          cargo test --locked --package terrella-sdf --package terrella-meshing
          cargo test --locked --package terrella --package planet-demo --lib --bins
          tests=()
          for test in tests/tests/*; do
            name=$(basename "$test" .rs)
            [ "$name" = rendering ] || tests+=(--test "$name")
          done
          cargo test --locked --package terrella-tests "${tests[@]}"

  archive:
    needs: test
    strategy:
      matrix:
        os: [ubuntu-22.04, windows-2022, macos-14]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal
      - name: The demo, the C library and the manual
        run: |
          cargo build --locked --release --package planet-demo
          cargo build --locked --release --package terrella-c
          mkdir terrella
          cp -r README.md LICENSE-* docs integrations/c/include terrella
          find target/release -maxdepth 1 -type f \( -name 'planet-demo*' -o -name '*terrella_c.*' \) ! -name '*.d' \
            -exec cp {} terrella \;
          tar -czf "terrella-$RUNNER_OS-$RUNNER_ARCH.tar.gz" terrella
      - uses: actions/upload-artifact@v4
        with:
          name: terrella-${{ runner.os }}-${{ runner.arch }}
          path: terrella-*.tar.gz
          if-no-files-found: error
