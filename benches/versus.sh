#!/usr/bin/env bash
# Builds the commit in EARLIER, by default 3a30374, and times whole runs of it beside this checkout. It passes its
# arguments on to versus.py, and --help lists them.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

commit=$(git -C "$project" rev-parse --short "${EARLIER:-3a30374}^{commit}")
earlier=$tools/whorls-$commit
install_runtime
mkdir -p "$earlier"
[ -e "$earlier/Cargo.toml" ] || git -C "$project" archive "$commit" | tar -x -C "$earlier"
cargo build --locked --release --manifest-path "$earlier/Cargo.toml" --target-dir "$earlier/target"
cargo build --locked --release --manifest-path "$project/Cargo.toml"
exec python3 "$project/benches/versus.py" "$(dirname "$tools")/release/whorls" "$earlier/target/release/whorls" "$@"
