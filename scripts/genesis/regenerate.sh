#!/usr/bin/env bash
# Remakes templates/genesis. Run it after moving the snarkvm pin in Cargo.toml.
set -euo pipefail
cd "$(dirname "$0")"
cargo build --release
fresh=$(mktemp -d)
trap 'rm -rf "$fresh"' EXIT
mkdir "$fresh/blocks"
{
  printf 'network\tvalidators\tfile\tblock_hash\n'
  target/release/dev-genesis "$fresh/blocks" testnet {4..40}
  for network in mainnet canary; do
    target/release/dev-genesis "$fresh/blocks" "$network" {4..10}
  done
} | grep $'\t' >"$fresh/index.tsv" # snarkVM may print notes of its own between the rows
target/release/dev-genesis "$fresh/devnode" devnode
rm -rf ../../templates/genesis/blocks
cp -R "$fresh/." ../../templates/genesis
