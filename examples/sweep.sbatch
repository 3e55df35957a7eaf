#!/usr/bin/env bash
#SBATCH --job-name=whorls
#SBATCH --array=0-7
#SBATCH --gpus=1
#SBATCH --mem=8G
#SBATCH --time=02:00:00
#SBATCH --requeue
# Shares a sweep among the tasks of a Slurm array. A task that runs out of time goes back into the queue.
# `whorls check` tells the host memory that --mem must cover.

status=0
whorls sweep channel-590 --vary model=wale,vreman,sigma,amd --vary initial.seed=0..4 \
    -o runs/channels --shard auto --resume --require-gpu --max-wall 115m || status=$?
if [ "$status" -eq 75 ]; then
    # One task's SLURM_JOB_ID is that of the whole array.
    scontrol requeue "${SLURM_ARRAY_JOB_ID}_${SLURM_ARRAY_TASK_ID}"
fi
exit "$status"
