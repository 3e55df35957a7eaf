#!/usr/bin/env bash
# Installs the committed Python package from a git URL, from a wheel and from a source distribution, each into a new
# environment. Each then runs a case from Python and with the command. Arguments name further interpreters that must
# take the same wheel.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

install_runtime
install_python packaging maturin
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$project/target}
git clone --quiet "$project" "$work/clone"

# Takes an interpreter and what pip is to install.
try() {
    local place
    place=$(mktemp -d -p "$work")
    "$1" -m venv "$place/environment"
    "$place/environment/bin/pip" install --quiet "$2"
    (
        cd "$place"
        environment/bin/whorls run cbc --set grid=8 --quiet -o command >/dev/null
        environment/bin/python -c 'import whorls; whorls.run("cbc", "python", {"grid": 8}, quiet=True).field()'
        cmp command/final.npy python/final.npy
    )
    echo "With $("$1" --version), whorls runs from $(basename "$2")."
}

(
    cd "$work/clone"
    "$tools/packaging/bin/maturin" sdist --out "$work/dist"
    "$tools/packaging/bin/maturin" build --release --quiet --out "$work/dist"
)
for interpreter in python3 "$@"; do
    try "$interpreter" "$work"/dist/whorls-*-abi3-*.whl
done
try python3 "git+file://$work/clone"
rm -rf "$work/clone"
try python3 "$work"/dist/whorls-*.tar.gz
