import { resolve } from 'node:path';
import type { DevnetFile } from '../config/devnet-file.js';
import { ACTIONS, type Step } from '../config/steps-schema.js';
import { DevnetError } from '../errors.js';
import { isSnapshotPath } from '../snapshots/store.js';
import type { NodeAction } from '../supervisor/protocol.js';
import { toProgramId } from '../aleo/bytecode/program.js';
import { sleep } from '../support/async.js';
import { naming } from '../aleo/values/fit.js';
import { nameAsField } from '../aleo/values/literals.js';
import { checkExpectation, type Fill } from './expectations.js';
import type { Loads } from './loads.js';
import { fillIn, type Reference } from './references.js';
import type { ScenarioTarget } from './target.js';
import { deploymentOf } from './validate.js';

export function titleOf(step: Step): string {
  if (step.load) return step.name ?? `load ${step.load.rate} a second for ${step.load.duration} s`;
  const words = (value: unknown): string[] =>
    typeof value === 'object' && value !== null
      ? Object.entries(value).flatMap(([key, member]) => (key === 'wait' ? [] : words(member)))
      : [String(value)];
  const action = ACTIONS.find((each) => step[each] !== undefined) ?? 'expect';
  const value = step[action];
  const variant =
    ['node', 'stake', 'snapshot', 'expect', 'advance'].includes(action) && typeof value === 'object'
      ? Object.keys(value)
      : [];
  return step.name ?? [action, ...variant, ...(value === true ? [] : words(value))].join(' ');
}

/** Does what steps say, and keeps their outputs for later ones. */
export class Actions {
  private readonly outputs = new Map<string, string[]>();
  private readonly transactions = new Map<string | undefined, string | null>();
  private readonly fill: Fill = (value) => fillIn(value, (reference) => this.lookUp(reference));

  constructor(
    private readonly network: ScenarioTarget,
    private readonly file: DevnetFile,
    private readonly loads: Loads,
    private readonly signal?: AbortSignal,
  ) {}

  async perform(step: Step): Promise<unknown> {
    const { network, fill } = this;
    const { fund, advance, snapshot } = step;
    if (step.deploy) return this.deploy('deploy', step.deploy);
    if (step.upgrade) return this.deploy('upgrade', step.upgrade);
    const outputs = await this.outputsOf(step);
    if (outputs) return step.id && this.outputs.set(step.id, outputs);
    if (fund) {
      const { to, credits, ...options } = await fill(fund);
      return this.transactions.set(step.id, (await network.fund(to, credits, options)).transactionId);
    }
    if (step.load) {
      const { wait = true, ...options } = await fill(step.load);
      await this.loads.start(step.id, options);
      return wait && this.loads.wait(step.id);
    }
    if (step.sleep) return sleep(step.sleep * 1000, this.signal);
    if (step.wait && this.loads.has(step.wait)) return this.loads.wait(step.wait);
    if (step.wait) return network.wait(this.transactions.get(step.wait) ?? step.wait);
    if (step.checkpoint) return network.checkpoint({ name: step.checkpoint });
    if (step.revert) return network.revert(step.revert);
    if (typeof advance === 'number') return network.advance(advance);
    if (advance)
      return network.advance(
        advance.toVersion ? { toVersion: advance.toVersion } : { toHeight: advance.toHeight ?? 0 },
      );
    // A file can be applied again, so a step replaces its own snapshot.
    if (snapshot?.save) return network.snapshots.save(this.snapshotName(snapshot.save), { force: true });
    if (snapshot?.restore) return network.snapshots.restore(this.snapshotName(snapshot.restore));
    if (step.node?.add) return network.addNode(step.node.add);
    if (step.node?.remove) return network.removeNode(step.node.remove);
    if (step.stake) return this.moveStake(await fill(step.stake));
    if (step.delay) return network.node(step.delay.node).delay(step.delay.ms);
    if (step.partition) return network.partition([step.partition].flat());
    if (step.heal) return network.heal();
    if (step.expect) return checkExpectation(step.expect, network, fill);
    return Promise.all(
      Object.entries(step.node ?? {}).map(([action, name]) => network.node(name)[action as NodeAction]()),
    );
  }

  /** Undefined for a step that gives none. */
  private async outputsOf({ id, execute, records, hash, sign }: Step): Promise<string[] | undefined> {
    const { network, fill } = this;
    if (execute) {
      const { program, function: name, inputs = [], ...options } = await fill(execute);
      const { outputs, transactionId } = await network.execute(program, name, inputs, options);
      this.transactions.set(id, transactionId);
      return outputs;
    }
    if (hash) {
      const { algorithm, value, ...options } = await fill(hash);
      return [await network.hash(algorithm, value, options)];
    }
    if (sign) return [await network.sign(await fill(sign.value), await fill({ as: sign.as }))];
    return records && (await network.records(await fill(records))).map((record) => record.text);
  }

  private async moveStake({ bond, delegate, unbond, claim }: NonNullable<Step['stake']>): Promise<unknown> {
    const { stake } = this.network;
    if (claim) return stake.claim({ as: claim.as });
    if (delegate) return stake.delegate(delegate.to, delegate.credits, { as: delegate.as });
    if (!bond) return stake.unbond(unbond?.credits, { as: unbond?.as });
    const { credits, ...options } = bond;
    return stake.bond(credits, options);
  }

  private async deploy(mode: 'deploy' | 'upgrade', deployment: NonNullable<Step['deploy']>): Promise<unknown> {
    const { paths, ...options } = deploymentOf(deployment);
    return this.network[mode](
      paths.map((path) => resolve(this.file.folder, path)),
      { ...options, ...(await this.fill({ as: options.as })) },
    );
  }

  private snapshotName(name: string): string {
    return isSnapshotPath(name) ? resolve(this.file.folder, name) : name;
  }

  private async lookUp(reference: Reference): Promise<string> {
    if (reference.kind === 'account') return this.network.address(reference.name);
    if (reference.kind === 'checksum') return this.network.checksum(resolve(this.file.folder, reference.of), {});
    if (reference.kind === 'address') return this.network.address(toProgramId(reference.of));
    if (reference.kind === 'field') return naming('The name', () => nameAsField(reference.of));
    if (reference.kind !== 'output') return reference.text;
    const outputs = this.outputs.get(reference.id) ?? [];
    const output = outputs[reference.index];
    if (output !== undefined) return output;
    throw new DevnetError(
      'INVALID_CONFIG',
      `The step "${reference.id}" gave ${outputs.length} outputs, and none at index ${reference.index}`,
      ['outputs count from 0'],
    );
  }
}
