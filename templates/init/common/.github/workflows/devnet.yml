# Needs aleo-devnet and vitest in package.json, and the programs' build/ folder, either committed or made by Leo here.
name: devnet
on: [push, pull_request]

jobs:
  devnet:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
          cache: npm
      - run: npm ci

      # The engines and the warm chains. With validators, the first run builds snarkOS, and later ones find it here.
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cache/aleo-devnet/engines
            ~/.cache/aleo-devnet/inspected
            ~/.cache/aleo-devnet/chains
          key: aleo-devnet-${{ runner.os }}-${{ hashFiles('package-lock.json', 'devnet.yaml', '**/*.aleo') }}
          restore-keys: aleo-devnet-${{ runner.os }}-

      - run: npx aleo-devnet run --install --apply devnet.yaml --junit devnet-report.xml --artifacts devnet-artifacts
      - run: npx vitest run

      - if: failure()
        uses: actions/upload-artifact@v4
        with:
          name: devnet
          path: |
            devnet-artifacts
            devnet-report.xml
