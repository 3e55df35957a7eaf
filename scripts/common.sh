# shellcheck shell=bash
# What the scripts share. Each installs only what is missing, and says so.

project=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
tools=${CARGO_TARGET_DIR:-$project/target}/tools

has() { command -v "$1" >/dev/null; }

# Installs the Debian packages that are absent.
install_packages() {
    local missing=() root=()
    if ! has apt-get; then
        echo "There is no apt-get here. If a step fails, install the equivalents of: $*" >&2
        return
    fi
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    echo "Installing ${missing[*]}" >&2
    [ "$(id -u)" -eq 0 ] || root=(sudo)
    "${root[@]}" apt-get update -qq >&2
    "${root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null
}

has_nvidia_card() { compgen -G '/dev/nvidia[0-9]*' >/dev/null; }
has_gpu() { has_nvidia_card || compgen -G '/dev/dri/renderD*' >/dev/null || [ -e /dev/dxg ]; }

# A linker, the Vulkan loader, and the libraries that NVIDIA's driver needs. Where there is no other driver, Mesa's,
# which include a software one.
install_runtime() {
    [ "$(uname)" = Linux ] || return 0
    local packages=(libvulkan1)
    has cc || packages+=(build-essential)
    if has_nvidia_card; then
        packages+=(libegl1 libxext6)
    elif ! compgen -G '/etc/vulkan/icd.d/*.json' >/dev/null; then
        packages+=(mesa-vulkan-drivers)
    fi
    install_packages "${packages[@]}"
}

# Without a GPU, most of the tests' time goes into compiling shaders. A recent Mesa does that in less than half the time
# of Debian's, and vectors of 128 bits halve it again.
use_quick_software_driver() {
    [ "$(uname)" = Linux ] && ! has_gpu && [ -z "${VK_DRIVER_FILES:-}${VK_ICD_FILENAMES:-}" ] || return 0
    local manifest
    manifest=$tools/mesa/share/vulkan/icd.d/lvp_icd.$(uname -m).json
    if [ ! -f "$manifest" ] && has micromamba; then
        echo "Installing mesa-lavapipe into $tools/mesa" >&2
        micromamba create --quiet --yes --prefix "$tools/mesa" --channel conda-forge 'mesa-lavapipe=26' >&2 || true
    fi
    [ ! -f "$manifest" ] || export VK_DRIVER_FILES=$manifest VK_ICD_FILENAMES=$manifest
    # Mesa's cache does not tell widths apart, so this one has its own.
    export LP_NATIVE_VECTOR_WIDTH=128 MESA_SHADER_CACHE_DIR=$tools/shader-cache
    # The grids are tiny, and the tests keep the cores busy.
    export LP_NUM_THREADS=0
    export XDG_RUNTIME_DIR=${XDG_RUNTIME_DIR:-$tools/runtime}
    mkdir -p "$MESA_SHADER_CACHE_DIR" "$tools/runtime"
}

# Makes the virtual environment $tools/$1 with the other arguments in it.
install_python() {
    local environment=$tools/$1
    shift
    [ "$(cat "$environment/installed" 2>/dev/null)" != "$*" ] || return 0
    python3 -c 'import ensurepip' 2>/dev/null || install_packages python3-venv
    echo "Installing $* into $environment" >&2
    python3 -m venv "$environment"
    "$environment/bin/pip" install --quiet "$@" >&2
    echo "$*" >"$environment/installed"
}
