# yaml-language-server: $schema=./node_modules/aleo-devnet/templates/devnet.schema.json
# `aleo-devnet start` reads these settings; `aleo-devnet run --apply devnet.yaml` also runs the steps.
version: 1
deploy: [.]
# validators: 4

accounts:
  admin: 0
  user: 1

steps:
  - fund: { to: user, credits: 100 }
  # - execute: { program: my_program, function: mint, inputs: [$accounts.user, 5u64] }
  # - expect: { mapping: { program: my_program, name: balances, key: $accounts.user, equals: 5u64 } }
  # - upgrade: { paths: ../next-version, as: admin }
