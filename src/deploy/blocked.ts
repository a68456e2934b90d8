import { DevnetError } from '../errors.js';
import type { Intent, PlanEntry } from './planner.js';
import { developmentIndexOf, byOriginalAddress, substituteFlags } from './substitute.js';

export interface BlockedContext extends Pick<Intent, 'mode' | 'owner' | 'substituted'> {
  /** A start signs with account 0, and takes no `--as`. */
  isStart?: boolean;
  /** The programs that this command sent before it made the plan. */
  sentBefore?: string[];
}

/** Merges the programs' suggestions. Constructors that want another owner share one set of `--substitute` flags. */
function suggestionsFor(blocked: PlanEntry[], { owner, substituted = new Map(), isStart }: BlockedContext): string[] {
  const all = [...new Set(blocked.flatMap(({ report }) => report.suggestions))];
  const refusals = blocked
    .flatMap(({ report, signerRefusal }) => (signerRefusal && report.edition === null ? [signerRefusal] : []))
    .filter(({ wantedSigner = '' }) => isStart || developmentIndexOf(wantedSigner) === undefined);
  const wanted = new Map(refusals.map(({ wantedSigner = '' }) => [wantedSigner, owner]));
  if (wanted.size === 0) return all;

  // The flags of a start replace the `substitute` of devnet.yaml, so those in effect are named again.
  const flags = substituteFlags(new Map([...substituted, ...byOriginalAddress(wanted, substituted)])).join(' ');
  const canSignForAll = !isStart && wanted.size === 1;
  const replaced = refusals.flatMap(({ suggestions }) => (canSignForAll ? suggestions.slice(0, 1) : suggestions));
  return [
    `make the signer the owner: run this again with ${flags}`,
    ...all.filter((suggestion) => !replaced.includes(suggestion)),
  ];
}

/** The error for a plan, if any of its programs is blocked. */
export function blockedError(entries: PlanEntry[], context: BlockedContext): DevnetError | undefined {
  const { mode, sentBefore = [] } = context;
  const blocked = entries.filter(({ report }) => report.action === 'blocked');
  if (blocked.length === 0) return undefined;
  // The CLI sets all lines but the first at one depth, so only a deeper indent shows whose reasons these are.
  const indent = blocked.length > 1 ? '    ' : '  ';
  const sections = blocked.map(({ report: { id, edition, reasons } }) =>
    [
      `${id} cannot be ${edition !== null && mode === 'upgrade' ? 'upgraded' : 'deployed'}`,
      ...reasons.flatMap((reason) => reason.split('\n')),
    ].join(`\n${indent}`),
  );
  const sent = sentBefore.length > 0 ? `Only ${sentBefore.join(', ')} had been sent by then.` : 'Nothing was sent.';
  return new DevnetError('PLAN_BLOCKED', [...sections, sent].join('\n'), suggestionsFor(blocked, context), {
    programs: entries.map(({ report }) => report),
  });
}
