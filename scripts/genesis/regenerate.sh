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
  for network in testnet mainnet canary; do
    target/release/dev-genesis "$fresh/blocks" "$network" 4 5 6 7 8 9 10
  done
} >"$fresh/index.tsv"
rm -rf ../../templates/genesis/blocks
cp -R "$fresh/." ../../templates/genesis
