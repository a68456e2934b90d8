// Every step of devnet.yaml. Each takes its options from the operation that it calls.
import * as z from 'zod';
import { accountReference, aleoValue, identifier, text } from '../config/options-schema.js';
import { MAX_DELAY_MS } from '../config/options.js';
import { ERROR_CODES, type ErrorCode } from '../errors.js';
import { hash, sign } from '../operations/accounts.js';
import { advance, advanceTarget } from '../operations/advance.js';
import { execute, fund, wait } from '../operations/calls.js';
import * as checkpoints from '../operations/checkpoints.js';
import { deploy } from '../operations/deploy.js';
import * as faults from '../operations/faults.js';
import { load } from '../operations/load.js';
import * as membership from '../operations/membership.js';
import { records } from '../operations/reads.js';
import * as snapshots from '../operations/snapshots.js';
import * as stake from '../operations/stake.js';
import { set } from '../operations/state.js';
import { isSnapshotPath } from '../snapshots/store.js';
import type { NodeAction } from '../supervisor/protocol.js';
import { sleep } from '../support/async.js';
import { entrySchema, readEntriesFile } from './entries-file.js';
import { expectation } from './expectations.js';
import { action, oneOf, type Action, type Scenario } from './step.js';

const credits = z.number().positive();
const names = z.union([text, z.array(text).min(1)]);
const errorCode = z.enum(Object.keys(ERROR_CODES) as ErrorCode[]);
const paying = z.strictObject(execute.options).omit({ dryRun: true, trace: true }).shape;
const deployment = z.strictObject({ paths: names, ...deploy.options }).omit({ dryRun: true, endpoint: true });

type Deployment = z.output<typeof deployment>;

export function deploymentOf(given: Deployment | Deployment['paths']): Partial<Deployment> & { paths: string[] } {
  const fields = typeof given === 'string' || Array.isArray(given) ? { paths: given } : given;
  return { ...fields, paths: [fields.paths].flat() };
}

const deploying = (mode: 'deploy' | 'upgrade', description: string): Action<Deployment | Deployment['paths']> =>
  action(z.union([names, deployment]).describe(description), async (given, scenario) => {
    const { paths, as, ...options } = deploymentOf(given);
    const files = paths.map((path) => scenario.path(path));
    return deploy(scenario.network, { ...options, ...(await scenario.fill({ as })) }, files, mode);
  });

/** An action whose value may hold references, which are replaced before it runs. */
const filled: typeof action = (schema, run) =>
  action(schema, async (value, scenario, id) => run(await scenario.fill(value), scenario, id));

const onNode = (what: NodeAction): Action<string> => action(text, (name, s) => faults.act(s.network, {}, name, what));
const snapshotName = (name: string, scenario: Scenario): string => (isSnapshotPath(name) ? scenario.path(name) : name);

const actions = {
  deploy: deploying('deploy', 'Deploys what is missing'),
  upgrade: deploying('upgrade', 'Deploys what is missing and upgrades what changed'),
  execute: filled(
    z
      .strictObject({ program: text, function: text, inputs: z.array(aleoValue).optional(), ...paying })
      .describe('Calls a function in a transaction'),
    async ({ program, function: name, inputs, ...options }, scenario, id) =>
      scenario.results.set(id, scenario.noting(await execute(scenario.network, options, program, name, inputs))),
  ),
  fund: filled(
    z.strictObject({ to: accountReference, credits, ...paying }).describe('Sends public credits'),
    async ({ to, credits, ...options }, scenario, id) =>
      scenario.results.set(id, scenario.noting(await fund(scenario.network, options, to, credits))),
  ),
  set: action(
    z
      .union([entrySchema, z.array(entrySchema).min(1), text])
      .describe('Sets an entry of a mapping, a list of them, or those that a file lists; a null value removes one'),
    async (given, scenario) => {
      const entries = typeof given === 'string' ? readEntriesFile(scenario.path(given)) : [given].flat();
      return set(scenario.network, {}, await scenario.fill(entries));
    },
  ),
  load: filled(
    z
      .strictObject({ ...load.options, wait: z.boolean().optional() })
      .describe('Sends transactions at a steady rate; with `wait: false`, beside the later steps'),
    async ({ wait = true, ...options }, { network, loads }, id) => {
      await loads.start(network, id, options);
      if (wait) await loads.wait(id);
    },
  ),
  records: filled(
    z.strictObject(records.options).describe("Gives an account's unspent records as its outputs"),
    async (options, { network, results }, id) =>
      results.set(id, { outputs: (await records(network, options)).map((record) => record.text) }),
  ),
  hash: filled(
    z
      .strictObject({ algorithm: text, value: aleoValue, ...hash.options })
      .describe('Gives a hash or a commitment as its output'),
    async ({ algorithm, value, ...options }, { network, results }, id) =>
      results.set(id, { outputs: [await hash(network, options, algorithm, value)] }),
  ),
  sign: filled(
    z.strictObject({ value: aleoValue, ...sign.options }).describe('Gives a signature as its output'),
    async ({ value, ...options }, { network, results }, id) =>
      results.set(id, { outputs: [await sign(network, options, value)] }),
  ),
  advance: action(
    z.union([z.int().min(1), advanceTarget]).describe('Mines or waits for blocks'),
    (target, { network }) => advance(network, {}, target),
  ),
  wait: action(
    text.describe('Waits for the block or the load of the step with this id, which had `wait: false`'),
    (id, { network, loads, results }) =>
      loads.has(id) ? loads.wait(id) : wait(network, {}, results.get(id)?.transactionId ?? id),
  ),
  sleep: action(z.number().positive().max(3600).describe('Lets this many seconds pass'), (seconds, { network }) =>
    sleep(seconds * 1000, network.control.signal),
  ),
  checkpoint: action(text.describe('Marks the state of the chain under this name'), (name, { network }) =>
    checkpoints.take(network, { name }),
  ),
  revert: action(text.describe('Takes the chain back to a checkpoint'), (name, { network }) =>
    checkpoints.revert(network, {}, name),
  ),
  snapshot: oneOf(
    {
      // A file can be applied again, so a step replaces its own snapshot.
      save: action(text, (name, s) => snapshots.save(s.network, { force: true }, snapshotName(name, s))),
      restore: action(text, (name, s) => snapshots.restore(s.network, {}, snapshotName(name, s))),
    },
    'Saves or restores the chain',
  ),
  node: oneOf(
    {
      ...{ stop: onNode('stop'), start: onNode('start'), restart: onNode('restart') },
      ...{ kill: onNode('kill'), pause: onNode('pause'), resume: onNode('resume') },
      add: action(z.enum(membership.ROLES), (role, { network }) => membership.add(network, {}, role)),
      remove: action(text, (name, { network }) => membership.remove(network, {}, name)),
    },
    'Does something to one node',
  ),
  stake: oneOf(
    {
      bond: filled(
        z.strictObject({ credits, ...stake.bond.options, as: accountReference }),
        ({ credits, ...options }, { network }) => stake.bond(network, options, credits),
      ),
      delegate: filled(
        z.strictObject({ to: accountReference, credits, ...stake.delegate.options }),
        ({ to, credits, ...options }, { network }) => stake.delegate(network, options, to, credits),
      ),
      unbond: filled(
        z.strictObject({ credits: credits.optional(), ...stake.unbond.options }),
        ({ credits, ...options }, { network }) => stake.unbond(network, options, credits),
      ),
      claim: filled(z.strictObject(stake.claim.options), (options, { network }) => stake.claim(network, options)),
    },
    'Moves stake',
  ),
  delay: action(
    z
      .strictObject({ node: text, ms: z.int().min(0).max(MAX_DELAY_MS) })
      .describe("Slows a validator's links to the others; 0 ends that"),
    ({ node, ms }, { network }) => faults.delay(network, {}, node, ms),
  ),
  partition: action(names.describe('Cuts these nodes off from the rest (Docker)'), (nodes, { network }) =>
    faults.partition(network, {}, [nodes].flat()),
  ),
  heal: action(z.literal(true).describe('Ends all partitions (Docker)'), (_, { network }) =>
    faults.partition(network, {}, []),
  ),
  expect: expectation,
};

export const ACTIONS = Object.keys(actions) as (keyof typeof actions)[];

export const { schema: stepSchema, run: performStep } = oneOf(actions, undefined, {
  name: text.describe('What reports call this step'),
  id: identifier.describe('Lets later steps use $outputs.ID.0'),
  fails: z
    .union([z.literal(true), errorCode, z.strictObject({ code: errorCode.optional(), message: text.optional() })])
    .describe('The step passes only if it fails: with this code, or with this text in its message'),
});

export type Step = z.output<typeof stepSchema>;
