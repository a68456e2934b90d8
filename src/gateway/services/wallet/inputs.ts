import { CREDITS } from '../../../aleo/bytecode/program.js';
import { shown } from '../../../aleo/values/literals.js';
import { isStruct, parseNumber } from '../../../aleo/values/parse.js';
import { recordMember } from '../../../aleo/values/text.js';
import { isRecordType, type ValueType } from '../../../aleo/values/types.js';
import { argumentName, type Signature } from '../../../calls/signatures.js';
import { parseJson } from '../../../chain/client.js';
import type { Signer } from '../../../config/accounts.js';
import { DevnetError } from '../../../errors.js';
import { addressOf, type Session } from '../../../transactions/chain.js';
import type { WalletRecord } from './protocol.js';
import { recordsOf } from './records.js';

/** Wallets and scanners list a record as an object, which holds its text under one of these names. */
const TEXT_KEYS = [
  'plaintext',
  'recordPlaintext',
  'record_plaintext',
  'ciphertext',
  'recordCiphertext',
  'record_ciphertext',
];
const ID_KEYS = ['uid', 'id', 'commitment'];
/** An input shows which record it is by the nonce in its plaintext, or by its ciphertext. */
const RECORD_MARK = /\d+group|record1[a-z\d]+/g;

function firstText(object: Record<string, unknown>, keys: string[]): string | undefined {
  return keys.map((key) => object[key]).find((value): value is string => typeof value === 'string' && value !== '');
}

/** Some apps pass a listed record as JSON, and some pass only its id. */
function listedRecordIn(text: string): unknown {
  return /^\d+field$/.test(text) ? { id: text } : parseJson(text);
}

function amountOf(literal: unknown): bigint | undefined {
  return parseNumber(String(literal))?.amount;
}

function meets(literal: string | undefined, comparison: string, wanted: unknown): boolean {
  const [left, right] = [amountOf(literal), amountOf(wanted)];
  const areNumbers = left !== undefined && right !== undefined;
  const isEqual = areNumbers ? left === right : literal === String(wanted);
  if (comparison === 'eq') return isEqual;
  if (comparison === 'neq') return literal !== undefined && !isEqual;
  if (comparison === 'gte') return areNumbers && left >= right;
  if (comparison === 'lte') return areNumbers && left <= right;
  throw new DevnetError('INVALID_CALL', `A record's filter has no "${shown(comparison)}"`, ['use eq, neq, gte or lte']);
}

function passes({ fields }: WalletRecord, filters: unknown): boolean {
  return Object.entries(Object(filters) as object).every(([path, filter]) =>
    Object.entries(Object(filter) as object).every(([comparison, wanted]) => meets(fields[path], comparison, wanted)),
  );
}

/** Fills in what a page leaves to its wallet, for one call. No record is chosen twice. */
export class CallInputs {
  private readonly chosen: string[] = [];
  private readonly filled: unknown[] = [];

  constructor(
    private readonly session: Session,
    private readonly signer: Signer,
    /** The `spends` of the pending transactions. */
    private readonly reserved: string[],
  ) {}

  /** The nonce or the ciphertext of each record that the page gave, or that was chosen for it. */
  get spends(): string[] {
    return JSON.stringify([this.filled, this.chosen]).match(RECORD_MARK) ?? [];
  }

  async fill(signature: Signature, inputs: unknown[]): Promise<unknown[]> {
    this.filled.push(...inputs);
    for (const [index, type] of signature.inputs.slice(0, inputs.length).entries())
      this.filled[index] = await this.valueOf(inputs[index], type, argumentName(signature, index));
    return this.filled;
  }

  /** Chooses the largest credits record that the call itself does not spend. */
  async feeRecord(): Promise<string> {
    const size = ({ fields }: WalletRecord): number => Number(amountOf(fields.microcredits));
    const [largest] = (await this.freeRecords(CREDITS)).filter(size).sort((one, other) => size(other) - size(one));
    if (largest) return this.take(largest);
    const address = await addressOf(this.session, this.signer);
    const problem = `A private fee needs a credits record that nothing else spends, and ${this.signer.label} has none`;
    throw new DevnetError('INSUFFICIENT_FUNDS', problem, [
      `make one: \`aleo-devnet execute credits transfer_public_to_private ${address} 10000000u64${this.session.folder.flags}\``,
      'or ask for a public fee',
    ]);
  }

  private async valueOf(input: unknown, type: ValueType, subject: string): Promise<unknown> {
    const given = typeof input === 'string' && isRecordType(type) ? listedRecordIn(input) : input;
    if (!isStruct(given)) return input;
    if (isRecordType(type)) return firstText(given, TEXT_KEYS) ?? this.chooseRecord(given, type, subject);
    if (given.type === 'address') return addressOf(this.session, this.signer);
    if (given.type !== 'derived') return input;
    throw new DevnetError('UNSUPPORTED', `${subject} is to be derived by the wallet, which this one cannot do`, [
      'pass the value itself',
    ]);
  }

  private async chooseRecord(given: Record<string, unknown>, type: ValueType, subject: string): Promise<unknown> {
    const id = firstText(given, ID_KEYS);
    if ('_nonce' in given || (id === undefined && given.type !== 'record')) return given;
    const declared = type.kind === 'record' ? type : undefined;
    const program = declared?.program ?? firstText(given, ['program', 'programName', 'program_id']) ?? '';
    const name = declared?.name ?? firstText(given, ['recordname', 'recordName']);
    const fits = (record: WalletRecord): boolean =>
      id === undefined
        ? record.name === (name ?? record.name) && passes(record, given.filters)
        : record.commitment === id;
    const found = (await this.freeRecords(program)).find(fits);
    if (found) return this.take(found);
    const wanted =
      id === undefined ? `fits ${shown(JSON.stringify(given.filters ?? {}), 200)}` : `has the id ${shown(id, 90)}`;
    const problem = `${subject} asks for a record of ${program}, and no unspent one of ${this.signer.label} ${wanted}`;
    throw new DevnetError('INVALID_CALL', problem, ['list the records again, and choose one that is not spent']);
  }

  private async freeRecords(program: string): Promise<WalletRecord[]> {
    const taken = new Set([...this.reserved, ...this.spends]);
    const isTaken = ({ ciphertext, plaintext }: WalletRecord): boolean =>
      taken.has(ciphertext) || taken.has(recordMember(plaintext, '_nonce') ?? plaintext);
    const records = await recordsOf(this.session, this.signer, program);
    return records.filter((record) => !record.spent && !isTaken(record));
  }

  private take({ plaintext }: WalletRecord): string {
    this.chosen.push(plaintext);
    return plaintext;
  }
}
