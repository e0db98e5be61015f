# shellcheck shell=bash
# Sourced by the other scripts: installs what they need, and only what is missing.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit

BUILD_PACKAGES=(gcc libc6-dev)
# shellcheck disable=SC2034 # The scripts that source this file choose among these.
{
    VULKAN_PACKAGES=(libvulkan1 mesa-vulkan-drivers)
    WINDOW_PACKAGES=(libx11-6 libx11-xcb1 libxcursor1 libxi6 libxkbcommon-x11-0 libwayland-client0)
    TEST_PACKAGES=(vulkan-validationlayers xvfb xauth xdotool pkg-config valgrind python3 python3-venv)
}

fail() {
    echo "error: $*" >&2
    exit 1
}

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif command -v sudo >/dev/null; then
        sudo "$@"
    else
        fail "there is no sudo; as root, run: $*"
    fi
}

install_packages() {
    if ! command -v apt-get >/dev/null; then
        echo "This is not Debian or Ubuntu. If a step fails, install your system's version of: $*" >&2
        return
    fi
    local package missing=()
    for package in "$@"; do
        dpkg-query --show --showformat '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
            missing+=("$package")
    done
    if [ ${#missing[@]} -gt 0 ]; then
        echo "Installing ${missing[*]}" >&2
        as_root apt-get update -qq >&2
        as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
    fi
}

has_rust() {
    local found
    found=$(rustc --version 2>/dev/null | cut -d' ' -f2) && command -v cargo >/dev/null &&
        [ "$(printf '%s\n' "$1" "$found" | sort -V | head -n1)" = "$1" ]
}

# Uses the Rust that is there if it is new enough. Otherwise installs one beside it, with rustup.
install_rust() {
    local version
    version=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' Cargo.toml)
    install_packages "${BUILD_PACKAGES[@]}"
    has_rust "$version" && return
    PATH="${CARGO_HOME:-$HOME/.cargo}/bin:$PATH"
    has_rust "$version" && return

    echo "Installing Rust $version" >&2
    if command -v rustup >/dev/null; then
        rustup toolchain install "$version" >&2
    else
        install_packages curl ca-certificates
        curl --proto '=https' --tlsv1.2 -sSf https://sh.rustup.rs |
            sh -s -- -y --no-modify-path --default-toolchain "$version" >&2
    fi
    export RUSTUP_TOOLCHAIN="$version"
}

# Puts ruff and mypy on the PATH, from an environment of their own in the target folder.
install_python_checks() {
    local tools=$PWD/target/python
    if [ ! -x "$tools/bin/mypy" ]; then
        python3 -m venv "$tools"
        "$tools/bin/pip" install --quiet 'ruff>=0.8' 'mypy>=1.13' >&2
    fi
    PATH=$PATH:$tools/bin
}
