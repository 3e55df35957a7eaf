#!/usr/bin/env bash
# Installs FluidSim from PyPI, and times it beside whorls.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

install_runtime
install_python fluidsim fluidsim fluidfft pyfftw
cargo build --locked --release --manifest-path "$project/Cargo.toml"
exec "$tools/fluidsim/bin/python" "$project/benches/taylor_green.py" "$(dirname "$tools")/release/whorls"
