import { isAddress, type AccountReference } from '../config/accounts.js';
import { DevnetError } from '../errors.js';
import type { TransactionStatus } from '../events.js';
import {
  findComponent,
  namesOfKind,
  portsOf,
  toProgramId,
  type Component,
  type Program,
} from '../programs/bytecode/program.js';
import { chooseFrom, count } from '../support/words.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import { ensureFunds, transferCall } from '../transactions/funds.js';
import { outputsOf, recordsOf } from './outputs.js';
import { failureOf } from '../transactions/send.js';
import { addressOf, assertHasSdk, type Session } from '../transactions/chain.js';
import { buildCall, sendCall, subjectOf, type Call } from '../transactions/transact.js';

export interface ExecuteOptions {
  /** Who signs and pays. Account 0 unless given. */
  as?: AccountReference;
  /** Build the transaction, for its outputs and its fee, and send nothing. */
  dryRun?: boolean;
}

export interface ExecuteReport {
  status: TransactionStatus | 'dry-run';
  transactionId: string | null;
  /** Decrypted where the signer or a development account can. A future is left out. */
  outputs: string[];
  /** Every record made, also by nested calls. */
  records: string[];
  /** In microcredits. */
  fee: number;
}

function requireComponent(program: Program, kind: 'function' | 'view' | 'mapping', name: string): Component {
  const component = findComponent(program, kind, name);
  if (component) return component;
  const command = { function: 'execute', view: 'view', mapping: 'mapping' } as const;
  const other = (['function', 'view', 'mapping'] as const).find((each) => findComponent(program, each, name));
  throw new DevnetError('INVALID_CALL', `${program.id} has no ${kind} "${name}"`, [
    other ? `it is a ${other}: use \`aleo-devnet ${command[other]}\`` : chooseFrom(name, namesOfKind(program, kind)),
  ]);
}

/** A value of the wrong type is not found in a mapping, which would pass for a missing value. */
function assertFit(subject: string, types: string[], values: string[]): void {
  const wanted = types.map((type) => type.replace(/\.(public|private|constant)$/, ''));
  const fits = (type: string, index: number): boolean => {
    const value = values[index]?.trim() ?? '';
    if (type === 'boolean') return value === 'true' || value === 'false';
    if (type === 'address') return value.startsWith('aleo1') || value.endsWith('.aleo');
    return !/^([iu]\d+|field|group|scalar)$/.test(type) || new RegExp(String.raw`^-?[\d_]+${type}$`).test(value);
  };
  if (wanted.length === values.length && wanted.every(fits)) return;
  throw new DevnetError(
    'INVALID_CALL',
    `${subject} takes ${count(wanted.length, 'value')} (${wanted.join(', ')}), and was given: ${values.join(' ') || 'none'}`,
    ['write each value with its type, as in 1u32'],
  );
}

function assertInputs(program: Program, kind: 'function' | 'view', name: string, inputs: string[]): void {
  const ports = portsOf(requireComponent(program, kind, name), 'input');
  assertFit(
    `${program.id}/${name}`,
    ports.map((port) => port.type),
    inputs,
  );
}

async function run(session: Session, call: Call, dryRun = false, spends = 0): Promise<ExecuteReport> {
  assertHasSdk(session.facts.network);
  const chain = new ChainPrograms(session.client);
  const { program } = await chain.require(call.programId);
  assertInputs(program, 'function', call.functionName, call.inputs);

  session.emit({ type: 'phase', title: `Building ${subjectOf(call)}` });
  const built = await buildCall(session, chain, call);
  const programs = (await chain.importsOf(program)).set(program.id, program);
  const describe = ({ transitions, fee }: typeof built): Pick<ExecuteReport, 'outputs' | 'records' | 'fee'> => ({
    outputs: outputsOf(transitions, programs, call.inputs),
    records: recordsOf(transitions),
    fee,
  });
  if (dryRun) return { status: 'dry-run', transactionId: null, ...describe(built) };

  await ensureFunds(session, chain, call.signer, built.fee + spends);
  session.emit({ type: 'phase', title: `Sending ${subjectOf(call)}` });
  const [sent, outcome] = await sendCall(session, chain, call, built);
  const report = { status: outcome.status, transactionId: sent.id, ...describe(sent) };
  if (outcome.status === 'accepted') return report;
  throw failureOf(session, sent, outcome, subjectOf(call), 'its finalize block').withDetails({
    ...report,
    outputs: [],
    records: [],
  });
}

export function execute(
  session: Session,
  program: string,
  functionName: string,
  inputs: string[],
  options: ExecuteOptions,
): Promise<ExecuteReport> {
  return run(
    session,
    { programId: toProgramId(program), functionName, inputs, signer: session.accounts.signer(options.as) },
    options.dryRun,
  );
}

export async function fund(
  session: Session,
  to: AccountReference,
  credits: number,
  options: ExecuteOptions,
): Promise<ExecuteReport> {
  const microcredits = Math.round(credits * 1e6);
  if (!Number.isSafeInteger(microcredits) || microcredits <= 0) {
    throw new DevnetError('USAGE', `${credits} is no amount of credits`, [
      'give a positive number, such as 100 or 0.5',
    ]);
  }
  const name = String(to);
  if (name.startsWith('aleo1') && !(isAddress(name) && (await session.build('isAddress', { address: name })))) {
    throw new DevnetError('UNKNOWN_ACCOUNT', `${name} is not a valid address`, ['check it for a typing mistake']);
  }
  const address =
    isAddress(name) || name.endsWith('.aleo') ? name : await addressOf(session, session.accounts.signer(to));
  return run(
    session,
    transferCall(session.accounts.signer(options.as), address, microcredits),
    options.dryRun,
    microcredits,
  );
}

export async function view(
  { client }: Session,
  programName: string,
  name: string,
  inputs: string[],
): Promise<string[]> {
  const { program } = await new ChainPrograms(client).require(toProgramId(programName));
  assertInputs(program, 'view', name, inputs);
  return client.view(program.id, name, inputs);
}

export async function mapping(
  { client }: Session,
  programName: string,
  name: string,
  key: string,
): Promise<string | null> {
  const { program } = await new ChainPrograms(client).require(toProgramId(programName));
  const keyType = requireComponent(program, 'mapping', name).statements[0]?.words.slice(2).join(' ') ?? '';
  assertFit(`${program.id}/${name}`, [keyType], [key]);
  return client.mapping(program.id, name, key);
}

export async function edition({ client }: Session, programName: string): Promise<number | null> {
  return (await new ChainPrograms(client).find(toProgramId(programName)))?.edition ?? null;
}
