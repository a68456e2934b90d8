#!/usr/bin/env bash
# Installs what `npm run test:all` needs beyond `npm test`: a Docker daemon, a browser, Prometheus, libfaketime, other test runners, the build tools and snarkOS.
set -euo pipefail
cd "$(dirname "$0")/.."
export PATH="$PATH:/usr/sbin:$HOME/.cargo/bin"

if command -v apt-get >/dev/null; then
  missing=()
  for package in build-essential clang libclang-dev libssl-dev pkg-config tmux libfaketime prometheus iproute2 procps openssl git curl; do
    dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
  done
  # Ubuntu has Chromium only as a snap, so one that came another way will do.
  command -v chromium >/dev/null || missing+=(chromium)
  command -v dockerd >/dev/null || missing+=(docker.io)
  if ((${#missing[@]})); then
    as_root=()
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
  fi
fi

node scripts/setup.js
npm ci --prefix test/runners --include=dev --no-audit --no-fund
# The swarm's image is made of both engines.
bin/run.js engine install devnode
bin/run.js engine install snarkos
