#!/usr/bin/env bash
# Scores these closures of the library, or all, and puts the results into src/studies/score/library.csv. It goes on from
# where it stopped.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"
cd "$project"

install_runtime
# Other code gets another folder, so that no stale run is resumed.
checksum=$(find cases data shaders src -type f ! -name library.csv | LC_ALL=C sort | xargs cat | cksum)
folder=runs/library-${checksum%% *}
cargo run --locked --release --no-default-features -- score "${@:-all}" -o "$folder" --resume
scores=src/studies/score/library.csv
# A new row replaces the old one of its closure and flow.
rows=$(awk -F , 'FNR > 1 && !seen[$1, $2]++' "$folder/flows.csv" "$scores" | LC_ALL=C sort)
printf '%s\n' "$(head -n 1 "$scores")" "$rows" >"$scores"
