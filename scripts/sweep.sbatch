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
# AFESIM         the program, if it is not on PATH
# AFESIM_SHARDS  the number of shards, to run only some of them again: AFESIM_SHARDS=8 sbatch --array=3,5 ...
set -euo pipefail

if [ $# -lt 2 ] || [ -z "${SLURM_ARRAY_TASK_ID:-}" ] || [ -f "$1" ] || [[ $1 == -* ]]; then
    echo "usage: sbatch --array=1-N sweep.sbatch FOLDER SCENARIO.yaml --vary KEY=VALUES..." >&2
    exit 2
fi
folder=$1
shift

if [ -n "${AFESIM_SHARDS:-}" ]; then
    shard=$SLURM_ARRAY_TASK_ID shards=$AFESIM_SHARDS
else
    shard=$((SLURM_ARRAY_TASK_ID - ${SLURM_ARRAY_TASK_MIN:?} + 1)) shards=${SLURM_ARRAY_TASK_COUNT:?}
fi

mkdir -p "$folder"
# A failing point is a result, which `afesim merge` judges. The task fails only if it has none.
"${AFESIM:-afesim}" sweep "$@" -j "${SLURM_CPUS_PER_TASK:-1}" --shard "$shard/$shards" \
    --json "$folder/shard-$shard-of-$shards.json" || [ $? -eq 1 ]
