import * as z from 'zod';
import { ERROR_CODES, type ErrorCode } from '../errors.js';
import { MAX_DELAY_MS } from './options.js';
import { accountReference, endpointUrl, renames, substitutions, text } from './options-schema.js';

export type StepValue = string | boolean | number | bigint | StepValue[] | { [member: string]: StepValue };

const literal: z.ZodType<StepValue> = z
  .lazy(() =>
    z.union([z.string(), z.boolean(), z.number(), z.bigint(), z.array(literal), z.record(z.string(), literal)]),
  )
  .meta({ id: 'value', description: 'An Aleo value, such as 7u32; or a number, a list or a map that fits its type' });
/** The keys of steps that hold Aleo values. */
export const VALUE_KEYS = ['inputs', 'key', 'equals', 'value', 'randomizer'];
const payment = {
  wait: z.boolean().optional(),
  as: accountReference.optional(),
  priorityFee: z.int().min(0).optional(),
  feeRecord: text.optional(),
};
const literals = z.array(literal);
const credits = z.number().positive();
const names = z.union([text, z.array(text).min(1)]);
const errorCode = z.enum(Object.keys(ERROR_CODES) as ErrorCode[]);

const deployment = z.union([
  names,
  z.strictObject({
    paths: names,
    as: accountReference.optional(),
    skip: z.array(text).optional(),
    substitute: substitutions.optional(),
    rename: renames.optional(),
    from: endpointUrl.optional(),
    dev: z.boolean().optional(),
    force: z.boolean().optional(),
  }),
]);

/** An object that has exactly one of these keys. */
function oneOf<Shape extends Record<string, z.ZodType>>(
  shape: Shape,
): z.ZodObject<{ [Key in keyof Shape]: z.ZodOptional<Shape[Key]> }, z.core.$strict> {
  const keys = Object.keys(shape);
  return z
    .strictObject(shape)
    .partial()
    .refine((value) => Object.keys(value).length === 1, `expected exactly one of ${keys.join(', ')}`);
}

export const MAX_LOAD_ACCOUNTS = 40;

export const loadFigures = {
  rate: z.number().positive().describe('Transactions a second'),
  duration: z.number().positive().describe('Seconds of sending'),
  accounts: z.int().min(1).max(MAX_LOAD_ACCOUNTS).optional().describe('How many development accounts sign in turn'),
  timeout: z.number().positive().max(3600).optional().describe('Seconds without an outcome that end the wait'),
  minRate: z.number().min(0).optional().describe('Fails if fewer are accepted in a second'),
  maxP95: z.number().min(0).optional().describe('Fails if the p95 of latency has more milliseconds'),
  maxLost: z.int().min(0).optional().describe('Fails if more are lost'),
  maxFailed: z.int().min(0).optional().describe('Fails if more are anything but accepted'),
};

const actions = {
  deploy: deployment.describe('Deploys what is missing'),
  upgrade: deployment.describe('Deploys what is missing and upgrades what changed'),
  execute: z
    .strictObject({ program: text, function: text, inputs: literals.optional(), ...payment })
    .describe('Calls a function in a transaction'),
  fund: z
    .strictObject({ to: accountReference, credits: z.number().positive(), ...payment })
    .describe('Sends public credits'),
  load: z
    .strictObject({
      ...loadFigures,
      program: text.optional(),
      function: text.optional(),
      inputs: literals.optional(),
      as: payment.as,
      wait: payment.wait,
    })
    .describe('Sends transactions at a steady rate; with `wait: false`, beside the later steps'),
  records: z
    .strictObject({ as: accountReference.optional(), program: text.optional() })
    .describe("Gives an account's unspent records as its outputs"),
  hash: z
    .strictObject({ algorithm: text, value: literal, to: text.optional(), randomizer: literal.optional() })
    .describe('Gives a hash or a commitment as its output'),
  sign: z.strictObject({ value: literal, as: accountReference.optional() }).describe('Gives a signature as its output'),
  advance: z
    .union([z.int().min(1), oneOf({ toHeight: z.int().min(0), toVersion: z.int().min(1) })])
    .describe('Mines or waits for blocks'),
  wait: text.describe('Waits for the block or the load of the step with this id, which had `wait: false`'),
  sleep: z.number().positive().max(3600).describe('Lets this many seconds pass'),
  checkpoint: text.describe('Marks the state of the chain under this name'),
  revert: text.describe('Takes the chain back to a checkpoint'),
  snapshot: oneOf({ save: text, restore: text }).describe('Saves or restores the chain'),
  node: oneOf({
    stop: text,
    start: text,
    restart: text,
    kill: text,
    pause: text,
    resume: text,
    add: z.enum(['validator', 'client']),
    remove: text,
  }).describe('Does something to one node'),
  stake: oneOf({
    bond: z.strictObject({
      credits,
      as: accountReference,
      withdrawal: accountReference.optional(),
      commission: z.int().min(0).max(100).optional(),
    }),
    delegate: z.strictObject({ to: accountReference, credits, as: accountReference.optional() }),
    unbond: z.strictObject({ credits: credits.optional(), as: accountReference.optional() }),
    claim: z.strictObject({ as: accountReference.optional() }),
  }).describe('Moves stake'),
  delay: z
    .strictObject({ node: text, ms: z.int().min(0).max(MAX_DELAY_MS) })
    .describe("Slows a validator's links to the others; 0 ends that"),
  partition: names.describe('Cuts these nodes off from the rest (Docker)'),
  heal: z.literal(true).describe('Ends all partitions (Docker)'),
  expect: oneOf({
    mapping: z.strictObject({ program: text, name: text, key: literal, equals: literal.nullable() }),
    view: z.strictObject({
      program: text,
      function: text,
      inputs: literals.optional(),
      equals: literal,
    }),
    edition: z.strictObject({ program: text, equals: z.int().min(0).nullable() }),
    height: z.union([z.int().min(0), z.strictObject({ atLeast: z.int().optional(), atMost: z.int().optional() })]),
  }).describe('Fails unless the chain is as described'),
};

export const ACTIONS = Object.keys(actions) as (keyof typeof actions)[];

export const stepSchema = z
  .strictObject({
    ...actions,
    name: text.describe('What reports call this step'),
    id: z
      .string()
      .regex(/^[A-Za-z]\w*$/, 'expected a name of letters, digits and underscores')
      .describe('Lets later steps use $outputs.ID.0'),
    fails: z
      .union([z.literal(true), errorCode, z.strictObject({ code: errorCode.optional(), message: text.optional() })])
      .describe('The step passes only if it fails: with this code, or with this text in its message'),
  })
  .partial()
  .refine(
    (step) => ACTIONS.filter((action) => step[action] !== undefined).length === 1,
    `expected exactly one of ${ACTIONS.join(', ')}`,
  );

export type Step = z.infer<typeof stepSchema>;
