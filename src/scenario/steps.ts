// Every step of devnet.yaml. Each takes its options from the operation that it calls.
import * as z from 'zod';
import { accountReference, aleoValue, callKeys, identifier, text } from '../config/options-schema.js';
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

const credits = z.number().positive().describe('The amount, in credits');
const names = z.union([text, z.array(text).min(1)]);
const errorCode = z.enum(Object.keys(ERROR_CODES) as ErrorCode[]).meta({ id: 'code' });
const paying = z.strictObject(execute.options).omit({ dryRun: true, trace: true }).shape;
const deployment = z
  .strictObject({ paths: names.describe('Projects, workspaces or .aleo files'), ...deploy.options })
  .omit({ dryRun: true, endpoint: true });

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

const onNode = (what: NodeAction, description: string): Action<string> =>
  action(text.describe(description), (name, s) => faults.act(s.network, {}, name, what));
const snapshotName = (name: string, scenario: Scenario): string => (isSnapshotPath(name) ? scenario.path(name) : name);

const actions = {
  deploy: deploying('deploy', 'Deploys what is missing from a path, or from a list of paths'),
  upgrade: deploying(
    'upgrade',
    'Deploys what is missing from a path or a list of paths, and upgrades what has changed',
  ),
  execute: filled(
    z.strictObject({ ...callKeys, ...paying }).describe('Calls a function in a transaction'),
    async ({ program, function: name, inputs, ...options }, scenario, id) =>
      scenario.results.set(id, scenario.noting(await execute(scenario.network, options, program, name, inputs))),
  ),
  fund: filled(
    z
      .strictObject({ to: accountReference.describe('The account or address that gets them'), credits, ...paying })
      .describe('Sends public credits'),
    async ({ to, credits, ...options }, scenario, id) =>
      scenario.results.set(id, scenario.noting(await fund(scenario.network, options, to, credits))),
  ),
  set: action(
    z
      .union([entrySchema, z.array(entrySchema).min(1), text])
      .describe('Sets one entry of a mapping, a list of entries, or the entries in the file at this path'),
    async (given, scenario) => {
      const entries = typeof given === 'string' ? readEntriesFile(scenario.path(given)) : [given].flat();
      return set(scenario.network, {}, await scenario.fill(entries));
    },
  ),
  load: filled(
    z
      .strictObject({
        ...load.options,
        // The operation leaves these three undescribed, since a description would make a flag of each.
        program: text.optional().describe('The program to call, with `function` (default: transfers of credits)'),
        function: callKeys.function.optional(),
        inputs: callKeys.inputs.describe("Its inputs, where {n} is the transaction's number and {sender} its signer"),
        wait: z
          .boolean()
          .optional()
          .describe('Wait for its end; false needs an `id` and a later `wait` step (default: yes)'),
      })
      .describe('Sends transactions at a steady rate. With `wait: false`, the later steps run meanwhile'),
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
      .strictObject({
        algorithm: text.describe('The algorithm, such as bhp256'),
        value: aleoValue.describe('What to hash'),
        ...hash.options,
      })
      .describe('Gives a hash or a commitment as its output'),
    async ({ algorithm, value, ...options }, { network, results }, id) =>
      results.set(id, { outputs: [await hash(network, options, algorithm, value)] }),
  ),
  sign: filled(
    z
      .strictObject({ value: aleoValue.describe('What to sign'), ...sign.options })
      .describe('Gives a signature as its output'),
    async ({ value, ...options }, { network, results }, id) =>
      results.set(id, { outputs: [await sign(network, options, value)] }),
  ),
  advance: action(
    z
      .union([z.int().min(1), advanceTarget])
      .describe('Moves the chain on by this many blocks, or to the target that one of the keys gives'),
    (target, { network }) => advance(network, {}, target),
  ),
  wait: action(
    text.describe('Waits for the block or the load of the step with this id, which had `wait: false`'),
    (id, { network, loads, results }) =>
      loads.has(id) ? loads.wait(id) : wait(network, {}, results.get(id)?.transactionId ?? id),
  ),
  sleep: action(
    z.number().positive().max(3600).describe('Lets this many seconds pass, up to 3600'),
    (seconds, { network }) => sleep(seconds * 1000, network.control.signal),
  ),
  checkpoint: action(text.describe('Marks the state of the chain under this name'), (name, { network }) =>
    checkpoints.take(network, { name }),
  ),
  revert: action(text.describe('Takes the chain back to the checkpoint of this name'), (name, { network }) =>
    checkpoints.revert(network, {}, name),
  ),
  snapshot: oneOf(
    {
      // A file can be applied again, so a step replaces its own snapshot.
      save: action(text.describe('Save under this name or path, replacing a snapshot that is there'), (name, s) =>
        snapshots.save(s.network, { force: true }, snapshotName(name, s)),
      ),
      restore: action(text.describe('Restore the snapshot with this name or path'), (name, s) =>
        snapshots.restore(s.network, {}, snapshotName(name, s)),
      ),
    },
    'Saves or restores the chain. It takes one of the keys',
  ),
  node: oneOf(
    {
      stop: onNode('stop', 'Stop this node, and keep it down'),
      start: onNode('start', 'Start this stopped node'),
      restart: onNode('restart', 'Stop this node, and start it again'),
      kill: onNode('kill', 'Send this node SIGKILL; it comes back as after any crash'),
      pause: onNode('pause', 'Freeze this node'),
      resume: onNode('resume', 'Let this frozen node go on'),
      add: action(z.enum(membership.ROLES).describe('Add a node with this role'), (role, { network }) =>
        membership.add(network, {}, role),
      ),
      remove: action(text.describe('Take this node out for good'), (name, { network }) =>
        membership.remove(network, {}, name),
      ),
    },
    'Acts on one node, such as validator-1. It takes one of the keys',
  ),
  stake: oneOf(
    {
      bond: filled(
        z
          .strictObject({ credits, ...stake.bond.options, as: accountReference.describe('The account that bonds') })
          .describe('Make an account a validator, or add to its bond'),
        ({ credits, ...options }, { network }) => stake.bond(network, options, credits),
      ),
      delegate: filled(
        z
          .strictObject({
            to: accountReference.describe('The validator: an account, or validator-N'),
            credits,
            ...stake.delegate.options,
          })
          .describe('Delegate credits to a validator'),
        ({ to, credits, ...options }, { network }) => stake.delegate(network, options, to, credits),
      ),
      unbond: filled(
        z
          .strictObject({
            credits: credits.optional().describe('The amount, in credits (default: all)'),
            ...stake.unbond.options,
          })
          .describe('Take stake back'),
        ({ credits, ...options }, { network }) => stake.unbond(network, options, credits),
      ),
      claim: filled(
        z.strictObject(stake.claim.options).describe('Pay out what was unbonded 360 blocks ago or more'),
        (options, { network }) => stake.claim(network, options),
      ),
    },
    'Moves stake. It takes one of bond, delegate, unbond and claim',
  ),
  delay: action(
    z
      .strictObject({
        node: text.describe('The validator'),
        ms: z.int().min(0).max(MAX_DELAY_MS).describe(`Milliseconds each way, up to ${MAX_DELAY_MS}; 0 ends the delay`),
      })
      .describe("Slows a validator's links to the others"),
    ({ node, ms }, { network }) => faults.delay(network, {}, node, ms),
  ),
  partition: action(names.describe('Cuts these nodes off from the rest. It needs Docker'), (nodes, { network }) =>
    faults.partition(network, {}, [nodes].flat()),
  ),
  heal: action(z.literal(true).describe('Ends all partitions. It needs Docker'), (_, { network }) =>
    faults.partition(network, {}, []),
  ),
  expect: expectation,
};

export const ACTIONS = Object.keys(actions) as (keyof typeof actions)[];

export const { schema: stepSchema, run: performStep } = oneOf(actions, undefined, {
  name: text.describe('What reports call this step'),
  id: identifier.describe('A name by which later steps use its outputs, or wait for it'),
  fails: z
    .union([
      z.literal(true),
      errorCode,
      z.strictObject({
        code: errorCode.optional().describe('The code that the error must have'),
        message: text.optional().describe('Text that its message must contain'),
      }),
    ])
    .describe('Makes the step pass only if its action fails'),
});

export type Step = z.output<typeof stepSchema>;
