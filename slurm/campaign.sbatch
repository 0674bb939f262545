#!/usr/bin/env bash
# Runs `splitlab run` with the script's arguments, and resumes after pre-emption or the job's time limit:
#   sbatch slurm/campaign.sbatch experiment=study-sample --instances solomon --out results/sample
# Add --nodes=N before the script's name for a Ray cluster. `splitlab` and `ray` must be on the PATH.
#SBATCH --job-name=splitlab
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=16
#SBATCH --hint=nomultithread
#SBATCH --time=24:00:00
#SBATCH --requeue
#SBATCH --signal=B:USR1@120
#SBATCH --open-mode=append
set -uo pipefail

attach=()
if ((SLURM_JOB_NUM_NODES > 1)); then
    head=$(hostname)
    port=$((20000 + SLURM_JOB_ID % 10000))
    RAY_AUTH_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
    export RAY_AUTH_TOKEN RAY_USAGE_STATS_ENABLED=0 RAY_USAGE_STATS_REPORT_URL='' RAY_worker_niceness=0
    export SPLITLAB_CACHE=${SPLITLAB_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/splitlab}
    # One task per node. The home folder with that one file keeps Ray from querying cloud metadata addresses.
    # Slurm ends these processes with the job, so `ray stop`, which would hit other jobs too, is never called.
    # shellcheck disable=SC2016
    srun --no-kill --kill-on-bad-exit=0 --cpus-per-task="$SLURM_CPUS_PER_TASK" bash -c '
        HOME=$(mktemp -d /tmp/sl-XXXXXXXX) && export HOME RAY_TMPDIR=$HOME
        echo "{}" > "$HOME/ray_bootstrap_config.yaml"
        role=(--address="$1:$2")
        [[ $(hostname) == "$1" ]] && role=(--head --port="$2" --include-dashboard=false)
        exec ray start "${role[@]}" --block --num-cpus="$SLURM_CPUS_PER_TASK" --num-gpus=0 \
            --resources="{\"TPU\": 0}" --object-store-memory=200000000 \
            --node-ip-address="$(getent ahostsv4 "$(hostname)" | awk "{print \$1; exit}")"
    ' ray "$head" "$port" &
    for _ in {1..60}; do
        (: <>"/dev/tcp/$head/$port") 2>/dev/null && break
        sleep 2
    done
    sleep 10 # The head's own node registers after its port opens. The others get work as they join.
    attach=(--address "$head:$port")
fi

splitlab run "$@" ${attach[@]+"${attach[@]}"} &
driver=$!

# Slurm requeues a pre-empted job by itself. At the time limit, which USR1 announces, the job has to ask.
out_of_time=false
trap 'kill -TERM $driver' TERM
trap 'out_of_time=true; kill -TERM $driver' USR1
wait $driver
status=$?
while kill -0 $driver 2>/dev/null; do # A signal ends `wait` early.
    wait $driver
    status=$?
done
if $out_of_time; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit $status
