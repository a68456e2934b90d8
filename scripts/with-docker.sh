#!/usr/bin/env bash
# Runs a command beside a private Docker daemon, whose address it gets in TEST_DOCKER_HOST. The machine's own
# daemon and firewall are left alone. With REMAP_USERS set, the daemon has userns-remap.
set -euo pipefail
export PATH="$PATH:/usr/sbin"
as_root=()
((EUID == 0)) || as_root=(sudo)

dir=$(mktemp -d /tmp/aleo-dockerd-XXXXXX)
finish() {
  if pid=$("${as_root[@]}" cat "$dir/pid" 2>/dev/null); then "${as_root[@]}" kill "$pid" || true; fi
  wait
  # The daemon leaves its default network namespace mounted.
  "${as_root[@]}" umount "$dir/exec/netns/default" 2>/dev/null || true
  "${as_root[@]}" rm -rf "$dir"
}
trap finish EXIT

echo '{}' >"$dir/daemon.json"
dockerd=(dockerd)
if [[ -n ${REMAP_USERS:-} ]]; then
  # The daemon reads the ids to map to from /etc, so it gets its own view of those two files.
  chmod 711 "$dir"
  echo 'daemon:700000:65536' >"$dir/ids"
  view='mount --bind "$0" /etc/subuid && mount --bind "$0" /etc/subgid && exec "$@"'
  dockerd=(unshare --mount sh -c "$view" "$dir/ids" dockerd --userns-remap daemon)
fi
"${as_root[@]}" "${dockerd[@]}" --config-file "$dir/daemon.json" --host "unix://$dir/docker.sock" --group "$(id -gn)" \
  --data-root "$dir/data" --exec-root "$dir/exec" --pidfile "$dir/pid" \
  --iptables=false --ip-forward=false --ip-masq=false --bridge=none >"$dir/log" 2>&1 &

for _ in $(seq 120); do
  grep -qs 'API listen on' "$dir/log" && break
  sleep 0.5
done
grep -q 'API listen on' "$dir/log" || { echo 'dockerd did not start:' && tail -20 "$dir/log" && exit 1; } >&2

TEST_DOCKER_HOST="unix://$dir/docker.sock" "$@"
