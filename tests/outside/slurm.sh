#!/usr/bin/env bash
# Grades a class on a real Slurm of two nodes, both on this machine. It must be run as root.
set -euo pipefail
cd "$(dirname "$0")/../.."
if ((EUID != 0)); then
  echo "Skipped: only root can start Slurm."
  exit
fi
tools/build/install-packages munge slurm-client slurmctld slurmd
tools/bazelw build //:buddylab
buddylab=$(readlink -f bazel-bin/buddylab)
work=$(mktemp -d)
chmod 755 "$work"
cd "$work"

stop_cluster() {
  scancel --user=root || true
  cat "$work"/*.pid | xargs kill || true
  sleep 1
  rm -rf "$work"
}
fail() {
  echo "FAILED: $*" >&2
  tail -n 20 "$work/said" "$work/controller.log" >&2
  exit 1
}
# wait_until COMMAND...
wait_until() {
  for _ in {1..600}; do
    "$@" && return
    sleep 0.2
  done
  fail "this never came true: $*"
}

export SLURM_CONF=$work/slurm.conf
host=$(hostname -s)
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=$host(127.0.0.1)
SlurmctldPort=17000
AuthInfo=socket=$work/munge.socket,cred_expire=5
StateSaveLocation=$work/state
SlurmctldPidFile=$work/controller.pid
SlurmctldLogFile=$work/controller.log
SlurmdSpoolDir=$work/spool-%n
SlurmdPidFile=$work/%n.pid
SlurmdLogFile=$work/%n.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=2
SlurmdTimeout=10
NodeName=n1 NodeHostname=$host NodeAddr=127.0.0.1 Port=17001 CPUs=1
NodeName=n2 NodeHostname=$host NodeAddr=127.0.0.1 Port=17002 CPUs=1
PartitionName=all Nodes=n1,n2 Default=YES
END
trap stop_cluster EXIT
head -c 1024 /dev/urandom >munge.key
chmod 600 munge.key
munged -f --key-file="$work/munge.key" --socket="$work/munge.socket" --pid-file="$work/munge.pid" \
  --log-file="$work/munge.log" --seed-file="$work/munge.seed"
slurmctld
slurmd -N n1
slurmd -N n2
are_nodes_idle() { [[ $(sinfo --noheader --format='%t %D' 2>/dev/null) == "idle 2" ]]; }
wait_until are_nodes_idle

"$buddylab" sample --out "a course" >/dev/null
cd "a course"
for copy in {1..12}; do
  cp -r submissions/s102 "submissions/t$copy"
  echo "// $copy" >>"submissions/t$copy/virtual_alloc.c"
done
class() { "$buddylab" class submissions --suite suite --quick --marks tutor-a.csv --out "$@" >../said 2>&1; }
has_results() { (($(find "$1/cache" -maxdepth 1 -name '*.json' 2>/dev/null | wc -l) >= $2)); }
same_as_one_machine() { diff -r one "$1" || fail "$1 differs from the output of one machine"; }
class one

echo "A node with another compiler is refused."
mkdir other
printf '#!/bin/sh\nexec %s "$@"\n' "$(command -v gcc)" >other/gcc
chmod +x other/gcc
! class stopped --slurm --shards 2 --sbatch "--export=ALL,PATH=$PWD/other:$PATH" || fail "it was accepted"
grep -q "refused, because it has another compiler" ../said || fail "no reason was given"
! has_results stopped 1 || fail "it graded all the same"

echo "After a job is cancelled, the same command finishes the rest."
class stopped --slurm --shards 3 &
wait_until has_results stopped 2
scancel --user=root
! wait $! || fail "the run did not notice"
grep -q "still to grade" ../said || fail "it did not say what is left"
class stopped --slurm --shards 3 || fail "the second run failed"
! grep -q "has 16 submissions in" ../said || fail "it started afresh"
same_as_one_machine stopped

echo "The shard of a node that dies is run again on the other."
wait_until are_nodes_idle
class requeued --slurm --shards 2 &
run=$!
wait_until has_results requeued 3
# The node dies whole: its daemon, the shard's processes, and the step daemon that is their parent.
doomed=("$(cat ../n2.pid)")
for process in /proc/[0-9]*; do
  if grep -qszx SLURMD_NODENAME=n2 "$process/environ" && grep -qszx "SLURM_CONF=$SLURM_CONF" "$process/environ"; then
    doomed+=("$(awk '/^PPid/ { print $2 }' "$process/status")" "${process#/proc/}")
  fi
done
kill -KILL "${doomed[@]}" 2>/dev/null || true
rm ../n2.pid
wait $run || fail "the run did not outlast the node"
grep -q "requeue job" ../controller.log || fail "Slurm requeued nothing"
same_as_one_machine requeued
echo "Passed."
