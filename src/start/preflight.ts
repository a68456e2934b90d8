import { NO_CHAIN } from '../builder/protocol.js';
import { canPreflight, looksBlocked, preflight, reusingDeployments, type FreshChain } from '../deploy/preflight.js';
import { ENGINE_BY_KIND } from '../engines/engines.js';
import type { Session } from '../transactions/chain.js';
import { cacheFor } from './chain-source.js';
import type { StartRequest } from './options.js';
import type { StartPlan } from './plan.js';

function freshChainOf({ manifest, readyHeight }: StartPlan): FreshChain {
  const { network, consensusHeights, engine } = manifest;
  return { network, consensusHeights, readyHeight, mines: ENGINE_BY_KIND[engine].mines };
}

/**
 * Stops a fresh start whose plan is blocked, before anything is discarded or started. Validators do not wait for us
 * before V9, so a plan of two passes is also built here for them.
 */
export async function preflightBeforeLaunch(request: StartRequest, plan: StartPlan): Promise<void> {
  const { selected, beforeV9 } = plan.initial;
  if (!selected || !canPreflight(selected) || cacheFor(request, plan)?.has(selected)) return;
  const chain = freshChainOf(plan);
  if ((chain.mines || beforeV9.length === 0) && !looksBlocked(chain, selected)) return;

  const { emit, signal } = request.control;
  const { network, consensusHeights } = chain;
  const facts = { consensusHeights, endpoint: NO_CHAIN.endpoint };
  const { withTemporaryBuilder } = await import('../builder/temporary.js');
  await withTemporaryBuilder({ network, consensusHeights }, signal, (build) =>
    preflight({ build, emit, facts }, chain, selected, NO_CHAIN.stateRoot),
  );
}

/** A devnode waits while both passes are built. Gives the builder for them, which then has nothing left to do. */
export async function preflightWhileHeld(session: Session, plan: StartPlan): Promise<Session['build']> {
  const { selected } = plan.initial;
  if (!session.mines || !selected || !canPreflight(selected)) return session.build;
  const build = reusingDeployments(session.build);
  await preflight({ ...session, build }, freshChainOf(plan), selected, await session.client.stateRoot());
  return build;
}
