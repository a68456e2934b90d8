import type { Program } from '../aleo/bytecode/program.js';
import { hasOwnersMapping, OWNERS_MAPPING } from '../aleo/upgrade/wrapping.js';
import { isAddress, type AccountReference } from '../config/accounts.js';
import { DevnetError, messageOf } from '../errors.js';
import { warn, type ProgramReport } from '../events.js';
import { addressOf, type Session } from '../transactions/chain.js';
import type { MayBeFork } from './fork-selection.js';

export const SUBSTITUTE_INSTEAD =
  'swap in a development account for its admin with --substitute ADMIN=0, from the first deploy on';

/** Gives the address that an upgrade is to be sent as. */
export async function addressToImpersonate(
  session: MayBeFork<Session>,
  reference: AccountReference | undefined,
): Promise<string | undefined> {
  if (reference === undefined) return undefined;
  if (!session.fork) {
    const message = "A deployment's owner is a real signature, so only a forked program's admin can be impersonated";
    throw new DevnetError('UNSUPPORTED', message, [SUBSTITUTE_INSTEAD, 'or start a fork that has it: --fork URL']);
  }
  const name = String(reference);
  return isAddress(name) ? name : addressOf(session, session.accounts.signer(reference));
}

/** An impersonation that no upgrade of a plan would use must not pass for a rehearsal. */
export function assertImpersonates(session: MayBeFork<Session>, reports: ProgramReport[]): void {
  const upgraded = reports.filter(({ action }) => action === 'upgrade');
  if (upgraded.length === 0 || reports.some(({ impersonated }) => impersonated)) return;
  const own = upgraded.find(({ id }) => !session.fork?.programs[id]);
  if (!own) return warn(session, 'No constructor in the plan names program_owner, so nobody is impersonated');
  const message = `${own.id} is not forked, so its owner is the real signer, and cannot be impersonated`;
  throw new DevnetError('UNSUPPORTED', message, ['leave out --impersonate', `or ${SUBSTITUTE_INSTEAD}`]);
}

/** Makes wrapped constructors take the signer for `owner`, for as long as `send` runs. */
export class Impersonation {
  constructor(
    private readonly session: MayBeFork<Session>,
    private readonly signer: string,
    private readonly owner: string | undefined,
  ) {}

  /** A command that was killed leaves its entries, which must not let a later upgrade pass. */
  async endLeftovers(programs: Program[]): Promise<void> {
    const { fork, client } = this.session;
    const stale: string[] = [];
    for (const { id } of programs.filter((program) => fork?.programs[program.id]?.isWrapped)) {
      const text = await client.program(id);
      const held = text?.includes(OWNERS_MAPPING) && (await client.slot(`${id}/${OWNERS_MAPPING}[${this.signer}]`));
      if (held && held !== this.owner) stale.push(id);
    }
    await this.write(stale, null);
  }

  async during<T>(upgraded: Program[], send: () => Promise<T>): Promise<T> {
    const ids = upgraded.filter(hasOwnersMapping).map(({ id }) => id);
    if (!this.owner) return send();
    await this.write(ids, this.owner);
    try {
      return await send();
    } finally {
      await this.write(ids, null).catch((error: unknown) =>
        warn(this.session, `The impersonation ends only with the next upgrade: ${messageOf(error)}`),
      );
    }
  }

  private async write(ids: string[], value: string | null): Promise<void> {
    const entries = ids.map((program) => ({ program, mapping: OWNERS_MAPPING, key: this.signer, value }));
    if (entries.length > 0) await this.session.fork?.setEntries(entries);
  }
}
