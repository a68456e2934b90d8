import { join } from 'node:path';
import { printProgram } from '../aleo/bytecode/program.js';
import { shownUrl } from '../chain/http.js';
import { developmentAccounts, developmentSigner, isAddress, type AccountReference } from '../config/accounts.js';
import { versionAt } from '../config/heights.js';
import type { NetworkName } from '../config/options.js';
import { usingCache } from '../config/surroundings.js';
import { DevnetError } from '../errors.js';
import type { ProgramReport } from '../events.js';
import { digestOf, writeAtomically } from '../support/files.js';
import { formatCredits, quoteForShell } from '../support/words.js';
import { ChainPrograms } from '../transactions/chain-programs.js';
import { addressOf, type Chain } from '../transactions/chain.js';
import { buildPlan } from './building.js';
import { gatherPrograms } from './gather.js';
import { planAgainstChain } from './plan-against-chain.js';
import { isSent, type PlanEntry } from './planner.js';
import { unknownRulesWarning } from './public-rules.js';
import type { Selection } from './selection.js';

/** What a plan against an endpoint says besides its programs. */
export interface Release {
  endpoint: string;
  network: NetworkName;
  height: number;
  consensusVersion: number;
  /** The address that must sign. */
  signer: string;
  /** The signer's public balance, in microcredits. */
  balance: number;
  /** The `leo` command lines that carry the plan out, in order. There are none if a program is blocked. */
  commands: string[];
  /** Why the network may refuse what the plan passes. */
  caveats: string[];
}

const WITHOUT_PROOFS = [
  'Circuit limits are not checked; Leo checks them, before it sends',
  'The fees lack the cost of synthesis, so the real ones are higher; Leo shows them, before it sends',
];

/** Leo gets the very bytecode that was planned, which a renaming or a substitution leaves in no file of the user's. */
async function commandFor({ program, report }: PlanEntry, { facts, cacheDir }: Chain): Promise<string> {
  const text = printProgram(program);
  const file = join(cacheDir, 'releases', digestOf(text), program.id);
  await usingCache(cacheDir, () => writeAtomically(file, text));
  const verb = report.edition === 0 ? 'deploy' : 'upgrade';
  const where = ['--endpoint', shownUrl(facts.endpoint), '--network', facts.network];
  return ['leo', verb, '--path', file, ...where, '--broadcast'].map(quoteForShell).join(' ');
}

function caveatsOf(entries: PlanEntry[], { consensusVersion, signer, balance }: Omit<Release, 'caveats'>): string[] {
  const unknownRules = [unknownRulesWarning(consensusVersion) ?? []].flat();
  if (entries.length === 0) return unknownRules;
  const caveats = [...WITHOUT_PROOFS, ...unknownRules];
  const total = entries.reduce((sum, { report }) => sum + (report.fee ?? 0), 0);
  if (balance < total)
    caveats.push(`${signer} has ${formatCredits(balance)} public credits, and needs over ${formatCredits(total)}`);
  for (const { index, address } of developmentAccounts()) {
    const exposed = entries.filter(({ program }) => program.text.includes(address)).map(({ program }) => program.id);
    if (address === signer)
      caveats.push(`The signer is development account ${index}, whose key is public; name yours with --as`);
    if (exposed.length > 0)
      caveats.push(`Development account ${index}, whose key is public, is in ${exposed.join(', ')}`);
  }
  return caveats;
}

/** Plans for a chain that is not ours. It takes no `Session`, and so cannot send. */
export async function planForEndpoint(
  chain: Chain,
  paths: string[],
  mode: 'deploy' | 'upgrade',
  options: Selection & { as?: AccountReference; force?: boolean },
): Promise<{ programs: ProgramReport[]; release: Release }> {
  const { facts, client } = chain;
  const { as, force = false } = options;
  const signer = isAddress(String(as)) ? String(as) : await addressOf(chain, chain.accounts.signer(as));
  const { programs: local, skipped } = await gatherPrograms(chain, paths, options);

  chain.emit({ type: 'phase', title: 'Planning' });
  const deployed = new ChainPrograms(client);
  const intent = { mode, owner: signer, skip: skipped, force, isForeign: true };
  const entries = await planAgainstChain(chain, deployed, local, intent);
  const programs = entries.map((entry) => entry.report);
  // A fee does not depend on who signs, so no transaction is ever signed with the user's key.
  const settings = { privateKey: developmentSigner(0).privateKey, prove: false, mines: false, force };
  await buildPlan(chain, deployed, entries, settings).catch((error: unknown) => {
    throw DevnetError.from(error).withDetails({ programs });
  });
  chain.emit({ type: 'plan', programs });

  const toSend = entries.filter((entry) => isSent(entry.report));
  const isBlocked = programs.some(({ action }) => action === 'blocked');
  const height = await client.height();
  const release = {
    endpoint: shownUrl(facts.endpoint),
    network: facts.network,
    height,
    consensusVersion: versionAt(facts.consensusHeights, height),
    signer,
    balance: await client.balance(signer),
    commands: isBlocked ? [] : await Promise.all(toSend.map((entry) => commandFor(entry, chain))),
  };
  return { programs, release: { ...release, caveats: caveatsOf(toSend, release) } };
}
