# shellcheck shell=bash
# Sourced by the other scripts: goes to the repository's root, and says where fetched tools live.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit
export TOOLS="${SUITESMITH_TOOLS:-$PWD/target/tools}"
export SUITESMITH_TOOLS="$TOOLS"
export SUITESMITH_CACHE="${SUITESMITH_CACHE:-$PWD/target/tmp/cache}"
export PATH="$TOOLS/venv/bin:$PATH"

# Installs those of the named Debian packages that are missing.
apt_install() {
    local package missing=() sudo=()
    for package in "$@"; do
        dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if ! command -v apt-get >/dev/null; then
        echo "warning: there is no apt-get; install the equivalent of these yourself: ${missing[*]}" >&2
        return 0
    fi
    [ "$(id -u)" -eq 0 ] || sudo=(sudo)
    if [ -z "$(find "$TOOLS/apt-updated" -mmin -60 2>/dev/null)" ]; then
        "${sudo[@]}" apt-get update -qq
        touch "$TOOLS/apt-updated"
    fi
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "${missing[@]}"
}
export -f apt_install
