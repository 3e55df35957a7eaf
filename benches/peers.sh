#!/usr/bin/env bash
# Installs FluidSim, exponax and pyFFTW from PyPI, and times them beside whorls. It passes its arguments on to
# peers/main.py, and --help lists them.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

install_runtime
install_python peers fluidsim fluidfft pyfftw exponax
cargo build --locked --release --manifest-path "$project/Cargo.toml"
exec "$tools/peers/bin/python" -B "$project/benches/peers/main.py" "$(dirname "$tools")/release/whorls" "$@"
