#!/usr/bin/env bash
# Switches a host of with-swarm.sh on or off, through the link to this script in that swarm's folder. A host has its own
# processes, mounts and /run, so switching it off ends its daemon and containers at once, as a power cut would.
set -euo pipefail
export PATH="$PATH:/usr/sbin"
((EUID == 0)) || exec sudo "$0" "$1" "$2" "$(id -gn)"
host=$2 group=${3:-root}
tag=$(basename "$(dirname "$0")")
home=$(dirname "$0")/$host

if [[ $1 == off ]]; then
  [[ -f $home/pid ]] || exit 0
  pid=$(<"$home/pid")
  rm "$home/pid"
  # The first process of a namespace takes all others with it, and only then does its parent end.
  kill -KILL $(ps -o pid= --ppid "$pid")
  while [[ $(ps -o state= -p "$pid") == [^Z] ]]; do sleep 0.1; done
  exit
fi

[[ -f $home/daemon.json ]] || echo '{}' >"$home/daemon.json"
: >"$home/log"
# The daemon takes an image that it has without asking a registry first.
DOCKER_SERVICE_PREFER_OFFLINE_IMAGE=1 setsid nsenter "--net=/run/netns/$tag-$host" unshare --uts --pid --fork --mount-proc \
  bash -c 'hostname "$0" && mount -t tmpfs tmpfs /run && "$@"; exit' "$host" \
  dockerd --config-file "$home/daemon.json" --host "unix://$home/docker.sock" --group "$group" --data-root "$home/data" \
  --exec-opt native.cgroupdriver=cgroupfs --cgroup-parent "/$tag" --iptables=false --bridge=none \
  </dev/null >>"$home/log" 2>&1 &
echo $! >"$home/pid"

for _ in $(seq 240); do
  grep -q 'API listen on' "$home/log" && exit
  sleep 0.25
done
{ echo "dockerd did not start on $host:" && tail -20 "$home/log" && exit 1; } >&2
