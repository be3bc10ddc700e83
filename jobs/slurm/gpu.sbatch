#!/bin/bash
# One GPU per rank. The job requeues itself until the run is finished.
# It has never run on a GPU. --device auto falls back to the CPU; add --device cuda to insist.
#
#   sbatch [sbatch options] gpu.sbatch SCENE DIR [options of selvedge run]
#
# SELVEDGE names the program if it is not on the PATH. LAUNCHER=mpirun replaces srun.
#
#SBATCH --job-name=selvedge
#SBATCH --ntasks=2
#SBATCH --cpus-per-task=4
#SBATCH --gpus-per-task=1
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

run=("${SELVEDGE:-selvedge}" run "${1:?give a scene}" -o "${2:?give an output directory}" --resume
    --device auto --threads "$SLURM_CPUS_PER_TASK" "${@:3}")
launch=(srun --mpi=pmix --wait=15 --cpus-per-task="$SLURM_CPUS_PER_TASK")
[[ ${LAUNCHER:-} == mpirun ]] && launch=(mpirun --bind-to none)

# Slurm warns this shell with SIGUSR1, and the launcher hands that on to the ranks. After SIGTERM
# the shell must outlive them, or Slurm would kill them before they have written their checkpoint.
trap 'kill -USR1 "$launcher" 2>/dev/null' USR1
trap : TERM
"${launch[@]}" "${run[@]}" &
launcher=$!
while kill -0 "$launcher" 2>/dev/null; do wait "$launcher"; done
wait "$launcher"
status=$?

# 75: stopped with a checkpoint. 138: warned before the ranks had started. A job that was cancelled
# or pre-empted is no longer RUNNING, and what becomes of it is up to Slurm.
if ((status == 75 || status == 138)) &&
    [[ $(squeue --noheader --jobs="$SLURM_JOB_ID" --format=%T) == RUNNING ]]; then
    echo "requeueing job $SLURM_JOB_ID"
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
