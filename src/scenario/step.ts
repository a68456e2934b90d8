import { resolve } from 'node:path';
import * as z from 'zod';
import { toProgramId } from '../aleo/bytecode/program.js';
import { naming } from '../aleo/values/fit.js';
import { nameAsField } from '../aleo/values/literals.js';
import type { StateReport } from '../calls/changes.js';
import type { Connection } from '../connection/connection.js';
import { DevnetError } from '../errors.js';
import type { Change } from '../events.js';
import { address } from '../operations/accounts.js';
import { checksum } from '../operations/deploy.js';
import { Loads } from './loads.js';
import { fillIn, type Reference } from './references.js';

/** What the steps of one file share: the network, and the results of the earlier ones by their ids. */
export class Scenario {
  readonly results = new Map<string | undefined, { outputs: string[]; transactionId?: string | null }>();
  readonly loads = new Loads();
  private changes?: Change[];

  constructor(
    private readonly connection: Connection,
    private readonly folder: string,
  ) {}

  get network(): Connection {
    return this.connection.onPresentChain();
  }

  /** Keeps a call's changes for the report of the present step. */
  noting<Report extends StateReport>(report: Report): Report {
    this.changes = report.changes;
    const message = `The changes cannot be shown: ${report.unknownState}`;
    if (report.unknownState) this.connection.control.emit({ type: 'warning', message });
    return report;
  }

  takeChanges(): Change[] | undefined {
    const { changes } = this;
    this.changes = undefined;
    return changes;
  }

  /** A path in the file starts from the file's folder. */
  path(path: string): string {
    return resolve(this.folder, path);
  }

  /** Replaces each reference in a value with what it stands for. */
  fill<Value>(value: Value): Promise<Value> {
    return fillIn(value, (reference) => this.lookUp(reference));
  }

  private async lookUp(reference: Reference): Promise<string> {
    if (reference.kind === 'account') return address(this.network, {}, reference.name);
    if (reference.kind === 'checksum') return checksum(this.network, {}, this.path(reference.of));
    if (reference.kind === 'address') return address(this.network, {}, toProgramId(reference.of));
    if (reference.kind === 'field') return naming('The name', () => nameAsField(reference.of));
    if (reference.kind !== 'output') return reference.text;
    const outputs = this.results.get(reference.id)?.outputs ?? [];
    const output = outputs[reference.index];
    if (output !== undefined) return output;
    const message = `The step "${reference.id}" gave ${outputs.length} outputs, and none at index ${reference.index}`;
    throw new DevnetError('INVALID_CONFIG', message, ['outputs count from 0']);
  }
}

/** A key of a step: the value that it takes, and what it does. Neither can be declared without the other. */
export interface Action<Value = unknown> {
  schema: z.ZodType<Value>;
  run(value: Value, scenario: Scenario, id: string | undefined): Promise<unknown>;
}

type ValueOf<Actions> = { [Key in keyof Actions]?: Actions[Key] extends Action<infer Value> ? Value : never };

export function action<Value>(schema: z.ZodType<Value>, run: Action<Value>['run']): Action<Value> {
  return { schema, run };
}

/** An object with exactly one of these actions, and any of the `others` keys. */
export function oneOf<Actions extends Record<string, Action>, Others extends z.ZodRawShape = Record<never, never>>(
  actions: Actions,
  description?: string,
  others?: Others,
): Action<ValueOf<Actions> & Partial<z.output<z.ZodObject<Others, z.core.$strict>>>> {
  const keys = Object.keys(actions);
  const givenIn = (value: object): string[] => keys.filter((key) => Reflect.get(value, key) !== undefined);
  const schema = z
    .strictObject({ ...Object.fromEntries(keys.map((key) => [key, actions[key]?.schema])), ...others })
    .partial()
    .refine((value) => givenIn(value).length === 1, `expected exactly one of ${keys.join(', ')}`);
  return action(schema.meta({ description }) as never, (value: object, scenario, id) => {
    const [key = ''] = givenIn(value);
    return (actions[key] as Action).run(Reflect.get(value, key), scenario, id);
  });
}
