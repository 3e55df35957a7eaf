name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  linux:
    runs-on: ubuntu-latest
    # Debian has the Chromium and the second Vulkan driver that some tests need.
    container: rust:bookworm
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: Swatinem/rust-cache@v2
      - run: scripts/test.sh

  others:
    strategy:
      fail-fast: false
      matrix:
        include:
          # A runner has no GPU, so DirectX 12 gives WARP.
          - { os: windows-latest, backend: dx12, features: static-dxc }
          - { os: macos-latest, backend: metal, features: vkfft }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 120
    env:
      WGPU_BACKEND: ${{ matrix.backend }}
    steps:
      - uses: actions/checkout@v4
      - uses: Swatinem/rust-cache@v2
      - run: cargo test --locked --features ${{ matrix.features }}

  packages:
    if: github.ref_type == 'tag'
    needs: [linux, others]
    strategy:
      matrix:
        include:
          # The container's old glibc lets the command run on old systems.
          - { os: ubuntu-latest, features: "", container: "quay.io/pypa/manylinux_2_28_x86_64" }
          - { os: windows-latest, features: static-dxc, container: "" }
          - { os: macos-latest, features: "", container: "" }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: dtolnay/rust-toolchain@stable
      - run: |
          pipx run maturin build --profile dist --out dist --features "python,${{ matrix.features }}"
          cargo install --locked --profile dist --path . --root package --no-default-features --features "${{ matrix.features }}"
          cp README.md LICENSE-* scripts/check-gpu.sh package/bin
          tar -czf "whorls-$GITHUB_REF_NAME-$RUNNER_OS-$RUNNER_ARCH.tar.gz" -C package/bin .
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.os }}
          path: |
            dist/*.whl
            whorls-*.tar.gz

  release:
    needs: packages
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with:
          path: packages
          merge-multiple: true
      - run: |
          scripts/site.sh
          tar -czf "packages/whorls-$GITHUB_REF_NAME-manual.tar.gz" -C target site
          gh release create "$GITHUB_REF_NAME" --draft --notes-file docs/upgrading.md packages/*.tar.gz packages/dist/*.whl
        env:
          GH_TOKEN: ${{ github.token }}
