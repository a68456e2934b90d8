name: devnet
on: [push, pull_request]

permissions:
  contents: read

env:
  # Keep it at the Leo that you build with.
  LEO_RELEASE: leo-lang-v4.4.6

jobs:
  devnet:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 24

      - name: Install Leo
        working-directory: ${{ runner.temp }}
        run: |
          curl -fsSL --retry 3 -o leo.zip "https://github.com/ProvableHQ/leo/releases/download/$LEO_RELEASE/$LEO_RELEASE-x86_64-unknown-linux-gnu.zip"
          unzip -q leo.zip -d leo-bin
          chmod +x leo-bin/leo
          mkdir -p ~/.aleo
          echo "$PWD/leo-bin" >> "$GITHUB_PATH"

      # aleo-devnet then has Leo build each program from its sources, against the others in this repository.
      - name: Discard committed bytecode
        run: |
          rm -f ./build/*.aleo ./build/*/*.aleo

      - name: Install the packages
        run: |
          if [ -f package-lock.json ]; then npm ci; else npm install; fi

      # The engines and the warm chains. With validators, the first run builds snarkOS, and later ones find it here.
      - id: cache
        uses: actions/cache/restore@v6
        with:
          path: ~/.cache/aleo-devnet
          key: aleo-devnet-${{ runner.os }}-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: aleo-devnet-${{ runner.os }}-

      - name: Run the steps of devnet.yaml
        run: npx aleo-devnet run --install --apply devnet.yaml --junit devnet-report.xml --artifacts devnet-artifacts
      - name: Run the tests
        run: npx vitest run --config vitest.devnet.config.mts

      # After a failure too, or a red test would cost the next run another build of snarkOS.
      - if: always() && steps.cache.outcome == 'success'
        uses: actions/cache/save@v6
        with:
          path: ~/.cache/aleo-devnet
          key: ${{ steps.cache.outputs.cache-primary-key }}

      - if: failure()
        uses: actions/upload-artifact@v7
        with:
          name: devnet
          path: |
            devnet-artifacts
            devnet-report.xml
