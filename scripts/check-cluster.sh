#!/usr/bin/env bash
# Splits a sweep over a real Slurm array, srun and mpirun, on one node over loopback, and compares each table with that
# of the unsplit sweep. It does the same with the workers of mpi4py.futures, and then has one task of
# examples/sweep.sbatch run out of time. Set WHORLS to test a binary that is built already, and WHORLS_PYTHON for a
# Python that has the package and mpi4py.
set -euo pipefail
# shellcheck source=scripts/common.sh
source "$(dirname "$0")/common.sh"

install_runtime
install_packages slurmctld slurmd slurm-client openmpi-bin
if [ -z "${WHORLS:-}" ]; then
    cargo build --locked --release --manifest-path "$project/Cargo.toml"
    WHORLS=$(dirname "$tools")/release/whorls
fi
WHORLS=$(realpath "$(command -v "$WHORLS")")
if [ -z "${WHORLS_PYTHON:-}" ]; then
    install_python cluster mpi4py
    WHORLS_PYTHON=$tools/cluster/bin/python
    "$WHORLS_PYTHON" -m pip install --quiet "$project"
fi
work=$(mktemp -d)
daemons=()
trap 'kill "${daemons[@]}" 2>/dev/null; wait; rm -rf "$work"' EXIT
cd "$work"

port=${SLURM_TEST_PORT:-26817}
export SLURM_CONF=$work/slurm.conf
cat >"$SLURM_CONF" <<END
ClusterName=whorls
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0
SlurmdParameters=config_overrides
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=4 RealMemory=32768
PartitionName=all Nodes=ALL Default=YES State=UP
END
mkdir state spool
for daemon in slurmctld slurmd; do
    PATH=$PATH:/usr/sbin "$daemon" -D >"$daemon.log" 2>&1 &
    daemons+=($!)
done
for _ in $(seq 60); do
    [ "$(sinfo --noheader --format %t 2>/dev/null)" != idle ] || break
    sleep 1
done

sweep=("$WHORLS" sweep forced --set grid=8 --set forcing=null --set time.end=1 --quiet
    --vary "viscosity=0.005,0.05" --vary initial.seed=0..4)
"${sweep[@]}" -o whole
timeout 600 sbatch --wait --array=5-11:3 --wrap "$(printf '%q ' "${sweep[@]}") -o array --shard auto"
timeout 600 srun --ntasks 2 "${sweep[@]}" -o srun --shard auto
timeout 600 mpirun --allow-run-as-root --oversubscribe --mca oob_tcp_if_include lo -n 3 \
    "${sweep[@]}" -o mpirun --shard auto
cat >futures.py <<END
import whorls
from mpi4py.futures import MPIPoolExecutor

if __name__ == "__main__":
    varied = {"viscosity": [0.005, 0.05], "initial.seed": range(4)}
    with MPIPoolExecutor() as executor:
        whorls.sweep("forced", varied, "futures", {"grid": 8, "forcing": None, "time.end": 1}, executor=executor)
END
timeout 600 mpirun --allow-run-as-root --oversubscribe --mca oob_tcp_if_include lo -n 3 \
    "$WHORLS_PYTHON" -m mpi4py.futures futures.py
for launcher in array srun mpirun futures; do
    cmp whole/results.csv "$launcher/results.csv"
    echo "$launcher gives the table of the unsplit sweep."
done

# The example runs a stand-in for whorls, which runs the small sweep. The last task has the job id of the whole array,
# and on its first start it has no time. The others wait for its second start, so a requeue of the array would hit them.
mkdir bin
cat >bin/whorls <<END
#!/usr/bin/env bash
echo "\$SLURM_ARRAY_TASK_ID" >>starts
limit=1h
if [ "\$SLURM_JOB_ID" != "\$SLURM_ARRAY_JOB_ID" ]; then
    until [ -e restarted ]; do sleep 1; done
elif [ "\${SLURM_RESTART_COUNT:-0}" -eq 0 ]; then
    limit=0s
else
    touch restarted
fi
exec $(printf '%q ' "${sweep[@]}") -o requeued --shard auto --resume --max-wall "\$limit"
END
chmod +x bin/whorls
grep -v '^#SBATCH --gpus' "$project/examples/sweep.sbatch" >example.sbatch
PATH=$work/bin:$PATH sbatch --array=0-2 example.sbatch
for _ in $(seq 600); do
    [ -n "$(squeue --noheader)" ] || break
    sleep 1
done
starts=$(sort starts | xargs)
[ "$starts" = "0 1 2 2" ] || { echo "The tasks that started were $starts, and not 0 1 2 2." >&2 && exit 1; }
cmp whole/results.csv requeued/results.csv
echo "Only the task that ran out of time was requeued, and the table is again that of the unsplit sweep."
