#!/usr/bin/env bash
# Builds the manual into target/site.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
cd "$project"

PATH=$PATH:$tools/mdbook/bin
has mdbook || cargo install --locked mdbook --version '^0.5' --root "$tools/mdbook"
install_python site latex2mathml
"$tools/site/bin/python" scripts/manual.py target/manual
mdbook build
