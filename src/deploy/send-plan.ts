import { hasCode } from '../errors.js';
import type { Session } from '../transactions/chain.js';
import { failureOf, needsRebuildWithProofs, send } from '../transactions/send.js';
import type { BuiltPlan } from './building.js';
import { forgetInFlight, rememberInFlight } from './in-flight.js';

/** Sends in order. It gives false if the node demands proofs, so that the rest must be built again with them. */
export async function sendDeployments(session: Session, built: BuiltPlan, owner: string): Promise<boolean> {
  for (const [{ program, report }, transaction] of built) {
    const verb = report.action === 'upgrade' ? 'Upgrading' : 'Deploying';
    const again = report.action === 'deploy' && report.edition !== 0 ? ' again, as edition 1' : '';
    session.emit({ type: 'phase', title: `${verb} ${program.id}${again}` });

    await rememberInFlight(session, { program: program.text, owner, impersonated: report.impersonated, transaction });
    const outcome = await send(session, transaction, program.id).catch(async (error: unknown) => {
      // The in-flight file may have been written into the folder of the chain that took this one's place.
      if (hasCode(error, 'CHAIN_REPLACED')) await forgetInFlight(session);
      throw error;
    });
    if (outcome.status !== 'unknown') await forgetInFlight(session);
    if (await needsRebuildWithProofs(session, outcome)) return false;
    report.transactionId = transaction.id;
    report.status = outcome.status;
    session.emit({ type: 'program', program: report });
    if (outcome.status !== 'accepted') throw failureOf(session, transaction, outcome, program.id, 'its constructor');
    await session.onDeployed?.(program.id);
  }
  return true;
}
