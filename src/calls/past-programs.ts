import { parseProgram } from '../aleo/bytecode/program.js';
import { ChainPrograms, type DeployedProgram } from '../transactions/chain-programs.js';
import type { Chain, Session } from '../transactions/chain.js';

/** Gives the chain's programs with each of `ids` as a call in that block met it, since an upgrade may change its calls. */
export async function programsAt(
  session: Chain & Partial<Pick<Session, 'known'>>,
  ids: string[],
  height: number | null,
): Promise<ChainPrograms> {
  const { client, known } = session;
  const present = new ChainPrograms(client, { known });
  if (height === null) return present;
  const earlier = new Map<string, DeployedProgram>();
  for (const id of new Set(ids)) {
    const latest = (await present.require(id)).edition;
    let edition = latest;
    while (edition > 0 && ((await client.deployedAt(id, edition)) ?? -1) >= height) edition--;
    const text = edition === latest ? undefined : await client.program(id, edition);
    if (text) earlier.set(id, { program: parseProgram(text, `${id} on the chain`), edition });
  }
  // Old editions must stay out of `known`, which later calls trust.
  return earlier.size === 0 ? present : new ChainPrograms(client, { tip: { programs: earlier } });
}
