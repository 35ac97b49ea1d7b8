#!/bin/sh
# One shard of a BER curve as a task of a Slurm job array. It has not been tried on a cluster.
#
#     job=$(sbatch --parsable --array=1-64 examples/ber-slurm.sh 64 results vc707 --snr 14:22:1 --symbols 1e11)
#     sbatch --dependency="afterok:${job%%;*}" --wrap 'deeplane merge results/shards -o results'
#
# All nodes must see the folder. A task that was cancelled or ran out of time resumes when it is
# submitted again, as with --array=7,23. That is why the number of shards is an argument, and not
# the size of the array. DEEPLANE names the program.
#
#SBATCH --job-name=deeplane-ber
#SBATCH --cpus-per-task=4
#SBATCH --mem=1G
#SBATCH --time=04:00:00
#SBATCH --requeue
set -eu

if [ $# -lt 3 ] || [ -z "${SLURM_ARRAY_TASK_ID:-}" ]; then
    echo "usage: sbatch --array=1-SHARDS $0 SHARDS FOLDER DESIGN [FLAGS OF BER]" >&2
    exit 2
fi
shards=$1 folder=$2
shift 2

exec "${DEEPLANE:-deeplane}" ber "$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" \
    --threads "${SLURM_CPUS_PER_TASK:-1}" -o "$folder/shards"
