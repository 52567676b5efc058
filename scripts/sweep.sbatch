#!/usr/bin/env bash
#SBATCH --job-name=afesim-sweep
#SBATCH --ntasks=1
#SBATCH --output=afesim-sweep-%A-%a.log
#
# A sweep as a Slurm job array, one shard a task. FOLDER must be on a file system that the nodes share.
#
#   sbatch --array=1-8 --cpus-per-task=4 sweep.sbatch FOLDER SCENARIO.yaml --vary KEY=VALUES...
#   afesim merge FOLDER/shard-*.json -o sweep.html
#
# Task I runs shard I of N, and task 0 runs shard N.
#
# AFESIM_PROGRAM       the program, if it is not on PATH
# AFESIM_SHARDS        N, where the array holds only some of the shards: AFESIM_SHARDS=8 sbatch --array=3,5 ...
# AFESIM_SHARD_OFFSET  added to each task's number, for more shards than Slurm's MaxArraySize allows
set -euo pipefail

if [ $# -lt 2 ] || [ -z "${SLURM_ARRAY_TASK_ID:-}" ] || [ -f "$1" ] || [[ $1 == -* ]]; then
    echo "usage: sbatch --array=1-N sweep.sbatch FOLDER SCENARIO.yaml --vary KEY=VALUES..." >&2
    exit 2
fi
folder=$1
shift

refuse() {
    echo "sweep.sbatch: $1" >&2
    exit 2
}

# AFESIM is a live simulator's settings. A value that is not KEY=VALUE still names the program.
program=afesim
if [ -n "${AFESIM:-}" ] && { [[ $AFESIM != *=* ]] || [ -x "$AFESIM" ]; }; then program=$AFESIM; fi
program=${AFESIM_PROGRAM:-$program}

# The totals in the names of the shards that are already there, one a line.
earlier_totals() {
    local file
    for file in "$folder"/shard-*-of-*.json; do
        file=${file##*-of-}
        [[ $file != *[0-9].json ]] || echo "${file%.json}"
    done | sort -u
}

shards=${AFESIM_SHARDS:-} offset=${AFESIM_SHARD_OFFSET:-0}
[[ $offset =~ ^(0|[1-9][0-9]*)$ ]] || refuse "AFESIM_SHARD_OFFSET=$offset is not a whole number"
shard=$((SLURM_ARRAY_TASK_ID + offset))
if [ -n "$shards" ]; then
    [[ $shards =~ ^[1-9][0-9]*$ ]] || refuse "AFESIM_SHARDS=$shards is not a number of shards"
    [ "$shard" -le "$shards" ] || refuse "there is no shard $shard of $shards"
else
    [ "$offset" -eq 0 ] || refuse "AFESIM_SHARD_OFFSET needs AFESIM_SHARDS, the total number of shards"
    first=${SLURM_ARRAY_TASK_MIN:?} count=${SLURM_ARRAY_TASK_COUNT:?}
    gaps=$((${SLURM_ARRAY_TASK_MAX:-$((first + count - 1))} - first + 1 - count))
    earlier=$(earlier_totals)
    if [ "$gaps" -eq 0 ] && [ "$first" -le 1 ] && [ "$count" -gt 1 ]; then
        shards=$count
    elif [[ $earlier =~ ^[1-9][0-9]*$ ]]; then
        shards=$earlier # some tasks of an earlier array are being run again
    elif [ "$gaps" -eq 0 ] && { [ "$first" -le 1 ] || [ "$count" -gt 1 ]; }; then
        shards=$count
    else
        refuse "this array does not show how many shards there are: use --array=1-N, or set AFESIM_SHARDS=N"
    fi
fi
shard=$(((shard + shards - 1) % shards + 1))

mkdir -p "$folder"
# A failing point is a result, which `afesim merge` judges. The task fails only if it has none.
"$program" sweep "$@" -j "${SLURM_CPUS_PER_TASK:-1}" --shard "$shard/$shards" \
    --json "$folder/shard-$shard-of-$shards.json" || [ $? -eq 1 ]
