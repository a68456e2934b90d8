import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { developmentAccounts, isAddress } from '../config/accounts.js';
import { mistakesIn, type DevnetFile } from '../config/devnet-file.js';
import type { RuntimeKind } from '../config/options.js';
import { accountsIn } from '../deploy/substitute.js';
import { messageOf } from '../errors.js';
import { assertLoadSettings } from '../operations/load.js';
import { RUNTIME_BY_KIND } from '../runtimes/runtimes.js';
import { chooseFrom } from '../support/words.js';
import { referencesIn } from './references.js';
import { deploymentOf, type Step } from './steps.js';

export interface NetworkFacts {
  runtime: RuntimeKind;
  nodes: { name: string }[];
}

function* mistakesOfLoad({ load, id }: Step, file: DevnetFile<Step>): Generator<string> {
  if (!load) return;
  try {
    assertLoadSettings(load);
  } catch (error) {
    yield messageOf(error);
  }
  // Otherwise nothing would hear of a threshold that it misses.
  if (load.wait === false && !file.steps.some(({ step }) => id !== undefined && step.wait === id))
    yield 'a load with `wait: false` needs an `id`, and a later step `wait: ID`';
}

function* mistakesOf(
  step: Step,
  file: DevnetFile<Step>,
  earlierIds: string[],
  network: NetworkFacts,
): Generator<string> {
  const accounts = Object.keys(file.settings.accounts ?? {});
  const nodes = network.nodes.map((node) => node.name);
  const either = step.deploy ?? step.upgrade;
  const deployment = either === undefined ? undefined : deploymentOf(either);
  const paths = [...(deployment?.paths ?? [])];
  const named = [
    deployment?.as,
    step.execute?.as,
    step.fund?.as,
    step.load?.as,
    step.records?.as,
    step.sign?.as,
    step.fund?.to,
    ...accountsIn(deployment?.substitute),
  ];

  const { execute, fund, load, hash, sign, expect, records, stake, set } = step;
  if (typeof set === 'string') paths.push(set);
  const filled = [execute, fund, load, hash, sign, expect, records, stake, typeof set === 'object' && set];
  for (const reference of referencesIn([...filled, deployment?.as])) {
    if (reference.kind === 'account') named.push(reference.name);
    if (reference.kind === 'checksum') paths.push(reference.of);
    if (reference.kind === 'unknown')
      yield `"${reference.text}" is none of $accounts.NAME, $outputs.ID.INDEX, $checksum(PATH), $address(PROGRAM) and $field(NAME)`;
    if (reference.kind === 'output' && !earlierIds.includes(reference.id)) {
      yield `no earlier step with outputs has the id "${reference.id}"; ${chooseFrom(reference.id, earlierIds)}`;
    }
  }
  for (const name of named.filter((each) => each !== undefined).map(String)) {
    const isKnown = /^\d+$/.test(name) ? Number(name) < developmentAccounts().length : accounts.includes(name);
    if (!isKnown && !isAddress(name) && !/^(env:|\$)|\.aleo$/.test(name))
      yield `there is no account "${name}"; ${chooseFrom(name, accounts)}`;
  }
  for (const path of paths.filter((each) => !existsSync(resolve(file.folder, each)))) yield `${path} does not exist`;
  const { add, ...onNodes } = step.node ?? {};
  if (add && !nodes.some((name) => name.startsWith('validator'))) yield 'adding a node needs `validators`';
  // An added node is named only when it is added.
  const mayBeAdded = (name: string): boolean => file.steps.some((each) => name.startsWith(`${each.step.node?.add}-`));
  for (const name of [...Object.values(onNodes), step.partition, step.delay?.node].flatMap((each) => each ?? [])) {
    if (!nodes.includes(name) && !mayBeAdded(name))
      yield `the network has no node "${name}"; ${chooseFrom(name, nodes)}`;
  }
  const { canPartition, canDelay, sharesFolder } = RUNTIME_BY_KIND[network.runtime];
  if ((step.partition || step.heal) && !canPartition) yield 'partitions need `runtime: docker`';
  if (step.delay && !canDelay) yield 'a delay needs `runtime: process`, on Linux';
  if (
    !sharesFolder &&
    (add ?? step.node?.remove ?? step.node?.pause ?? step.snapshot ?? step.checkpoint ?? step.revert ?? set)
  )
    yield `\`runtime: ${network.runtime}\` can neither freeze a node nor copy its ledger, as this step must`;
  const call = execute ?? fund;
  if (call?.changes && call.wait === false) yield 'a call with `wait: false` has no `changes` yet';
  yield* mistakesOfLoad(step, file);
  if (step.wait && !earlierIds.includes(step.wait))
    yield `no earlier step has the id "${step.wait}"; ${chooseFrom(step.wait, earlierIds)}`;
  if (step.id && earlierIds.includes(step.id)) yield `the id "${step.id}" is used twice`;
}

/** Finds what the schema cannot, so that no step runs from a file with a mistake further down. */
export function validateSteps(file: DevnetFile<Step>, network: NetworkFacts): void {
  const ids: string[] = [];
  const mistakes = file.steps.flatMap(({ step, line }) => {
    const found = [...mistakesOf(step, file, ids, network)].map((message) => ({ line, message }));
    if (step.id && (step.execute ?? step.fund ?? step.load ?? step.records ?? step.hash ?? step.sign))
      ids.push(step.id);
    return found;
  });
  if (file.steps.length === 0) mistakes.push({ line: 1, message: 'there are no `steps` to apply' });
  if (mistakes.length > 0) throw mistakesIn(file.path, mistakes);
}
