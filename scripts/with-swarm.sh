#!/usr/bin/env bash
# Runs a command beside a Docker swarm of SWARM_HOSTS hosts (2), each a set of namespaces with a daemon of its own.
# The command gets a network namespace too, on the hosts' LAN and nothing else. Every host has the image engines:local,
# with the installed engines and a shell. TEST_SWARM is a folder with hostN/docker.sock, of which host1 is the manager,
# and with `power on|off hostN`.
set -euo pipefail
export PATH="$PATH:/usr/sbin"
as_root=()
((EUID == 0)) || as_root=(sudo)
engines=${ALEO_DEVNET_CACHE_DIR:-${XDG_CACHE_HOME:-$HOME/.cache}/aleo-devnet}/engines

dir=$(mktemp -d /tmp/aleo-swarm-XXXXXX)
tag=$(basename "$dir")
mapfile -t hosts < <(seq -f 'host%g' "${SWARM_HOSTS:-2}")
ip() { command "${as_root[@]}" ip "$@"; }
on() { docker --host "unix://$dir/$1/docker.sock" "${@:2}"; }

finish() {
  for host in "${hosts[@]}"; do "$dir/power" off "$host" || true; done
  for name in "${hosts[@]}" lan; do ip netns delete "$tag-$name" 2>/dev/null || true; done
  "${as_root[@]}" find /sys/fs/cgroup -depth -type d -path "*/$tag*" -delete 2>/dev/null || true
  "${as_root[@]}" rm -rf "$dir"
}
trap finish EXIT
ln -s "$(realpath "$(dirname "$0")/lib/swarm-power.sh")" "$dir/power"

mkdir -p "$dir/image/usr/bin"
for binary in "$engines"/snarkos-4.9.1/bin/snarkos "$engines"/devnode-*/bin/aleo-devnode; do
  if [[ -x $binary ]]; then cp "$binary" "$dir/image/usr/bin"; fi
done
ldd /bin/sh "$dir"/image/usr/bin/* | awk '/\(0x/ && $(NF-1) ~ /^\// { print $(NF-1) }' | sort -u |
  xargs cp --dereference --parents --target-directory "$dir/image" /bin/sh

ip netns add "$tag-lan"
ip -n "$tag-lan" link set lo up
ip -n "$tag-lan" link add lan up type bridge
ip -n "$tag-lan" address add 10.77.0.254/24 dev lan
for host in "${hosts[@]}"; do
  ip netns add "$tag-$host"
  ip -n "$tag-lan" link add "$host" up master lan type veth peer name eth0 netns "$tag-$host"
  ip -n "$tag-$host" address add "10.77.0.${host#host}/24" dev eth0
  for device in lo eth0; do ip -n "$tag-$host" link set "$device" up; done
  mkdir "$dir/$host"
  "$dir/power" on "$host"
  tar -C "$dir/image" -c . | on "$host" import - engines:local >/dev/null
done

on host1 swarm init --advertise-addr 10.77.0.1 >/dev/null
token=$(on host1 swarm join-token --quiet worker)
for host in "${hosts[@]:1}"; do on "$host" swarm join --token "$token" 10.77.0.1:2377 >/dev/null; done
until (($(on host1 node ls | grep -c Ready) == ${#hosts[@]})); do
  ((++tries < 120)) || { echo 'The hosts did not all join the swarm' >&2 && exit 1; }
  sleep 0.5
done

export TEST_SWARM=$dir TEST_DOCKER_HOST=unix://$dir/host1/docker.sock
enter=(nsenter "--net=/run/netns/$tag-lan")
((EUID == 0)) || enter=(sudo -E "${enter[@]}" setpriv --reuid "$EUID" --regid "$(id -g)" --init-groups env "PATH=$PATH" "HOME=$HOME")
DOCKER_HOST=$TEST_DOCKER_HOST "${enter[@]}" "$@"
