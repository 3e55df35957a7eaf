#!/usr/bin/env bash
# Checks, times and tunes a GPU with a prebuilt whorls, and leaves one archive. It needs no network, no display and no
# other file of the project.
set -euo pipefail

usage() {
    cat >&2 <<'END'
usage: check-gpu.sh [OPTION]... BINARY

  --part N         Run only this part. It may be repeated:
                   1 finds the driver and validates, 2 benchmarks and tunes, 3 runs the long validation
  --minutes M      The time for each part [default: 7.5]
  --output DIR     The folder for the results, beside which DIR.tar.gz is left [default: check-gpu]
  --libraries DIR  Shared libraries or .deb packages that this machine lacks, such as libvulkan1
  --device DEVICE  An index of `whorls devices`, or part of a name
  --small          Take small grids, and let a software adapter run the kernels of a GPU
END
    exit "$1"
}

refuse() {
    echo "check-gpu.sh: $1" >&2
    exit 2
}

# whorls gives this when --max-wall has stopped it.
readonly STOPPED=75
readonly KILLED=137
# whorls is asked to stop this long before a part ends, and is killed if it has not done so by then.
readonly GRACE_SECONDS=10

parts=()
minutes=7.5
results=check-gpu
libraries=
whorls=
chosen=()
plans=(--require-gpu)
sizes=()
while [ $# -gt 0 ]; do
    case $1 in
    --part | --minutes | --output | --libraries | --device) [ $# -ge 2 ] || refuse "$1 needs a value" ;;&
    --part) parts+=("$2") && shift ;;
    --minutes) minutes=$2 && shift ;;
    --output) results=${2%/} && shift ;;
    --libraries) libraries=$2 && shift ;;
    --device) chosen=(--device "$2") && shift ;;
    --small) plans=(--gpu-plans) && sizes=(--small) ;;
    -h | --help) usage 0 ;;
    -*) refuse "there is no option $1. Try --help" ;;
    *) whorls=$1 ;;
    esac
    shift
done
[ -n "$whorls" ] || usage 2
[[ -f $whorls && -x $whorls ]] || refuse "$whorls is not a program. Give the path of a built whorls"
[[ $minutes =~ ^[0-9]*\.?[0-9]+$ ]] || refuse "--minutes takes a number, such as 7.5"
[[ -z $libraries || -d $libraries ]] || refuse "--libraries names $libraries, which is no folder"
[ ${#parts[@]} -gt 0 ] || parts=(1 2 3)
for part in "${parts[@]}"; do
    [[ $part =~ ^[123]$ ]] || refuse "--part is 1, 2 or 3"
done
part_seconds=$(awk -v minutes="$minutes" 'BEGIN { printf "%d", 60 * minutes }')
[ "$part_seconds" -gt $((2 * GRACE_SECONDS)) ] || refuse "--minutes must be at least 0.5"

whorls=$(realpath "$whorls")
mkdir -p "$results/runs"
results=$(realpath "$results")
# The benchmark starts from the usual plans, and the user's own tuning is left as it is.
export WHORLS_TUNING=$results/runs/none.json
failures=0

carry_libraries() {
    local unpacked=$results/runs/libraries package folder
    for package in "$libraries"/*.deb; do
        [ ! -f "$package" ] || dpkg-deb --extract "$package" "$unpacked"
    done
    for folder in "$(realpath "$libraries")" "$unpacked"/usr/lib/*-linux-gnu; do
        [ ! -d "$folder" ] || export LD_LIBRARY_PATH=$folder${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
    done
}

# NVIDIA's container runtimes may mount the driver where the dynamic linker does not look.
add_driver_folders() {
    local folder
    for folder in /usr/local/nvidia/lib64 /usr/local/nvidia/lib; do
        [ ! -d "$folder" ] || export LD_LIBRARY_PATH=${LD_LIBRARY_PATH:+$LD_LIBRARY_PATH:}$folder
    done
}

describe_machine() {
    date --utc
    "$whorls" --version
    uname -srm
    grep PRETTY_NAME /etc/os-release
    grep --max-count=1 'model name' /proc/cpuinfo
    echo "$(nproc) cores"
    nvidia-smi --query-gpu=name,driver_version,memory.total,memory.used,power.limit --format=csv
    lspci | grep -E 'VGA|3D|Display'
}

record() {
    printf '%-16s %s\n' "$1" "$2" | tee -a "$results/summary.txt"
}

fail() {
    record "$1" "FAILED $2; see $1.txt"
    failures=$((failures + 1))
}

# step NAME PERCENT COMMAND... runs a command of whorls for at most that share of the time that the part has left.
step() {
    local name=$1 percent=$2 began=$SECONDS code=0
    shift 2
    local allowed=$(((part_end - SECONDS - GRACE_SECONDS) * percent / 100))
    if [ "$allowed" -lt 1 ]; then
        record "$name" "not reached"
        return
    fi
    timeout --signal=KILL $((allowed + GRACE_SECONDS)) \
        "$whorls" "$@" "${chosen[@]}" "${plans[@]}" --max-wall "${allowed}s" >"$results/$name.txt" 2>&1 || code=$?
    local took="$((SECONDS - began)) s"
    case $code in
    0) record "$name" "ok in $took" ;;
    "$STOPPED") judge_stopped "$name" "$took" ;;
    "$KILLED") fail "$name" "since it did not stop when asked, and was killed after $took" ;;
    *) fail "$name" "with code $code after $took" ;;
    esac
}

# A validation that ran out of time may have missed a figure before that.
judge_stopped() {
    if grep --quiet --word-regexp MISS "$results/$1.txt"; then
        fail "$1" "with a figure that misses, and ran out of time after $2"
    else
        record "$1" "ok as far as it got in $2"
    fi
}

# validate NAME PERCENT SET... keeps the report, but not the runs, for the archive.
validate() {
    local name=$1 percent=$2
    shift 2
    step "$name" "$percent" validate "$@" --output "$results/runs/$name"
    [ ! -f "$results/runs/$name/report.html" ] || cp "$results/runs/$name/report.html" "$results/$name.html"
}

# Every part needs this, since each may be the first on its machine.
find_driver() {
    describe_machine >"$results/machine.txt" 2>/dev/null || true
    timeout 60 "$whorls" devices >"$results/devices.txt" 2>&1 || true
    timeout 60 "$whorls" run cbc --set grid=8 --set time.end=0.001 --output "$results/runs/first" --force --quiet \
        "${chosen[@]}" "${plans[@]}" >"$results/first-run.txt" 2>&1 && return
    VK_LOADER_DEBUG=error,warn RUST_LOG=info timeout 60 "$whorls" devices >"$results/loader.txt" 2>&1 || true
    cat "$results/first-run.txt" >&2
    record driver "FAILED; see first-run.txt and loader.txt"
    return 1
}

part_1() {
    validate quick 50 quick
    validate kernels 100 kernels
}

part_2() {
    step bench 55 bench "${sizes[@]}" --profile --save "$results/bench.json"
    WHORLS_TUNING=$results/tuning.json step tune 70 bench "${sizes[@]}" --tune
    WHORLS_TUNING=$results/tuning.json step bench-tuned 100 bench "${sizes[@]}" --only stretched-vortex \
        --save "$results/bench-tuned.json"
}

# Run again, it goes on from where it stopped.
part_3() {
    validate long 100 taylor-green decay closures forced forces bardina channel-180 scalars channel-590 \
        channel-1017 walls verstappen voke precision ranking-decay ranking-channel
}

archive() {
    local name=${results##*/}
    tar --create --gzip --file "$results.tar.gz" --directory "${results%/*}/" \
        --anchored --no-wildcards --exclude "$name/runs" "$name"
}

trap archive EXIT
add_driver_folders
[ -z "$libraries" ] || carry_libraries
part_end=$((SECONDS + part_seconds))
find_driver
for part in "${parts[@]}"; do
    "part_$part"
    archive
    part_end=$((SECONDS + part_seconds))
done
echo "The results are in $results.tar.gz"
[ "$failures" -eq 0 ]
