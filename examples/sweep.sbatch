#!/usr/bin/env bash
#SBATCH --job-name=whorls
#SBATCH --array=0-7
#SBATCH --gpus=1
#SBATCH --time=02:00:00
#SBATCH --requeue
# Shares a sweep among the tasks of a Slurm array. A task that runs out of time goes back into the queue.

status=0
whorls sweep channel-590 --vary model=wale,vreman,sigma,amd --vary initial.seed=0..4 \
    -o runs/channels --shard auto --resume --require-gpu --max-wall 115m || status=$?
if [ "$status" -eq 75 ]; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
