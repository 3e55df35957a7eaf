#!/usr/bin/env bash
# Installs the committed tree from `cargo package` and from a git URL, and runs `cbc` with each in an empty folder.
# It also checks that the code for Windows and macOS compiles.
# Arguments go to `cargo install`; --debug reuses the build of the tests.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

install_runtime
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$project/target}
git clone --quiet "$project" "$work/clone"

# Checking needs only each system's standard library: from rustup, or else in a toolchain from conda-forge.
systems=(x86_64-pc-windows-msvc aarch64-apple-darwin)
search=$PATH
if ! timeout 120 rustup target add "${systems[@]}"; then
    has micromamba || { echo "Install rustup's targets ${systems[*]}, or micromamba." >&2 && exit 1; }
    [ -x "$tools/cross/bin/cargo" ] ||
        micromamba create --quiet --yes --prefix "$tools/cross" --channel conda-forge \
            rust=1.96 "${systems[@]/#/rust-std-}"
    search=$tools/cross/bin:$PATH
fi
for system in "${systems[@]}"; do
    PATH=$search cargo check --quiet --locked --all-targets --manifest-path "$work/clone/Cargo.toml" \
        --target "$system" --target-dir "$tools/cross-target"
    echo "whorls compiles for $system."
done

cargo package --quiet --locked --no-verify --manifest-path "$work/clone/Cargo.toml" --target-dir "$work/packed"
mkdir "$work/source"
tar -xzf "$work"/packed/package/whorls-*.crate -C "$work/source" --strip-components 1
cargo install --quiet --locked --path "$work/source" --root "$work/from-package" "$@"
cargo install --quiet --locked --git "file://$work/clone" --root "$work/from-git" "$@"
rm -rf "$work/source" "$work/clone"
for origin in package git; do
    mkdir "$work/empty-$origin"
    (cd "$work/empty-$origin" && "$work/from-$origin/bin/whorls" run cbc --quiet && test -s runs/cbc/report.html)
    echo "Installed from $origin, whorls runs cbc."
done
