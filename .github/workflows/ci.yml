name: ci

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

# A new push to a pull request ends its earlier run. One on main finishes, since it may be building snarkOS for all.
concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

jobs:
  quick:
    name: npm test, ${{ matrix.os }}, Node ${{ matrix.node }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 25
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, macos-15]
        node: [20, 22, 24]
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: ${{ matrix.node }}
          cache: npm

      - name: Install tmux
        if: runner.os == 'Linux'
        run: sudo apt-get update -qq && sudo apt-get install -y -qq tmux
      - name: Install tmux, and the OpenSSL that the devnode loads
        if: runner.os == 'macOS'
        run: brew install tmux openssl@3

      # This installs and builds first. On macOS it also fetches the devnode, and prints which files of
      # LINUX_ONLY in vitest.config.js it leaves out, and why.
      - run: npm test

  # The other tests need Linux: namespaces, a private Docker daemon, and /proc.
  all:
    name: Lint and all tests
    runs-on: ubuntu-24.04
    # The tests take 35 minutes on two cores, and a first build of snarkOS up to an hour more.
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: 20
          cache: npm
          cache-dependency-path: |
            package-lock.json
            test/runners/package-lock.json

      - name: Allow the user namespaces that the tests make
        run: sudo sysctl -w kernel.apparmor_restrict_unprivileged_userns=0

      - name: Build, and read the pin of snarkOS
        id: pin
        shell: bash
        run: |
          node scripts/setup.js
          version=$(bin/run.js engine list --json | jq -er 'first(.engines[] | select(.engine == "snarkos")).version')
          echo "version=$version" >> "$GITHUB_OUTPUT"

      - id: snarkos
        uses: actions/cache/restore@v6
        with:
          path: ~/.cache/aleo-devnet/engines/snarkos-${{ steps.pin.outputs.version }}
          key: snarkos-${{ steps.pin.outputs.version }}-ubuntu-24.04-${{ runner.arch }}
      # The build is saved before the tests, so that a red one does not cost the next run another.
      - name: Build snarkOS
        if: steps.snarkos.outputs.cache-hit != 'true'
        run: bash scripts/install-test-tools.sh
      - if: steps.snarkos.outputs.cache-hit != 'true'
        uses: actions/cache/save@v6
        with:
          path: ~/.cache/aleo-devnet/engines/snarkos-${{ steps.pin.outputs.version }}
          key: ${{ steps.snarkos.outputs.cache-primary-key }}

      - run: .ci/run

  workflows:
    name: actionlint
    runs-on: ubuntu-24.04
    timeout-minutes: 5
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      # The image has shellcheck too, which actionlint runs on each script.
      - uses: docker://rhysd/actionlint:1.7.12
        with:
          args: .github/workflows/ci.yml templates/init/common/.github/workflows/devnet.yml
