import type { Settings } from '../../config/settings.js';
import { completePrograms, deployPrograms, type DeployReport } from '../../deploy/deploy.js';
import type { Session } from '../../transactions/chain.js';
import { hasCode } from '../../errors.js';
import type { ProgramReport } from '../../events.js';
import type { LocalPrograms } from '../../programs/projects/load.js';

/**
 * A start's programs, onto the network's own chain, which may hold other versions by now. If only `devnet.yaml` lists
 * them, a blocked plan is a warning: an edited program must not keep the network down that `upgrade` needs.
 */
export async function deployAgain(
  session: Session,
  local: LocalPrograms,
  settings: Settings,
): Promise<ProgramReport[]> {
  const programs = await completePrograms(session, local, settings);
  try {
    return (await deployPrograms(session, programs, 'deploy')).programs;
  } catch (error) {
    if (!hasCode(error, 'PLAN_BLOCKED') || !settings.origins.deploy) throw error;
    const advice = error.suggestions.map((suggestion) => `Try: ${suggestion}`);
    session.emit({ type: 'warning', message: [error.message.replaceAll('\n  ', '\n'), ...advice].join('\n') });
    return (error.details as DeployReport).programs;
  }
}
