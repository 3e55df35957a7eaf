#!/usr/bin/env bash
# Installs what is missing, builds whorls, and runs a case: scripts/run.sh CASE [OPTION]...
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

install_runtime
exec cargo run --locked --release --no-default-features --manifest-path "$project/Cargo.toml" -- run "${@:-cbc}"
