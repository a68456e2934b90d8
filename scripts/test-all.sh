#!/usr/bin/env bash
# Runs vitest with the given arguments beside a Docker daemon. The swarm's tests mostly wait, so they run at the same
# time, one file after another, and their output follows at the end.
set -euo pipefail
cd "$(dirname "$0")/.."

log=$(mktemp)
trap 'cat "$log"; rm "$log"' EXIT

# Nothing flows through the pipe. It keeps both in the foreground, where Ctrl+C reaches them, and fails if either does.
SWARM_JOBS=1 npm run test:swarm >"$log" 2>&1 | bash scripts/with-docker.sh vitest run "$@" </dev/null
