# shellcheck shell=bash
# What the scripts share. The build folder is $AFESIM_BUILD, or build/.
root=$(cd -P "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck disable=SC2034 # used by those that source this
build=$(realpath -m "${AFESIM_BUILD:-$root/build}")

# Where `scripts/setup newer` puts the newer simulators.
newer_tools=${AFESIM_NEWER_TOOLS:-${XDG_CACHE_HOME:-${HOME:-/tmp}/.cache}/afesim/newer-tools}
has_newer_tools() { ls "$newer_tools"/bin/{verilator,iverilog,cocotb-config,slang} >/dev/null 2>&1; }

# Shows a command's output only if it fails.
quietly() {
    local output
    output=$("$@" 2>&1) && return
    printf '%s\n' "$output" >&2
    return 1
}

# The packages may be here by other means, so after a failure CMake decides whether enough is there.
try_setup() { "$root/scripts/setup" "$1" || echo "setup: going on with what is installed" >&2; }

die() { echo "$0: $*" >&2 && exit 1; }

# Usage: exits STATUS COMMAND...
exits() {
    local status=0
    "${@:2}" || status=$?
    [ "$status" -eq "$1" ] || die "exit status $status, not $1, from: ${*:2}"
}
