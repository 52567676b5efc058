# shellcheck shell=bash
# What the scripts share. The build folder is $AFESIM_BUILD, or build/.
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$(realpath -m "${AFESIM_BUILD:-$root/build}")

# Shows a command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) && return
    printf '%s\n' "$output" >&2
    return 1
}

# The packages may be here by other means, so a failure is left for CMake to judge.
try_setup() { "$root/scripts/setup" "$1" || echo "setup: going on with what is installed" >&2; }
