import { MIN_VALIDATORS } from '../../chain/committee.js';
import { asksFor, type NetworkName, type SettingName, type Settings } from '../../config/options.js';
import { tooManyNodes, type NodeCounts, type NodeId } from '../../config/topology.js';
import { DevnetError } from '../../errors.js';

export const SETTINGS: SettingName[] = ['validators', 'clients', 'snarkos', 'snarkosVersion', 'snarkosFeatures'];
/** These limits hold for a genesis block, which is made under V1. Mainnet allows more only at later versions. */
const MAX_VALIDATORS: Record<NetworkName, number> = { mainnet: 16, testnet: 100, canary: 100 };
const MAX_CLIENTS = 100;
const LEO_CLIENTS = 2;

export function countNodes(network: NetworkName, settings: Settings, existing?: Partial<NodeCounts>): NodeCounts {
  const likeLeo = asksFor(settings, SETTINGS) && settings.snarkos !== undefined && settings.validators === undefined;
  const validators = settings.validators ?? existing?.validators ?? MIN_VALIDATORS;
  const clients = settings.clients ?? existing?.clients ?? (likeLeo ? LEO_CLIENTS : 0);
  if (validators < MIN_VALIDATORS) {
    const message = `AleoBFT needs at least ${MIN_VALIDATORS} validators, not ${validators}`;
    throw new DevnetError('TOO_FEW_VALIDATORS', message, [
      `use --validators ${MIN_VALIDATORS}, or leave the flag out for the devnode, which is a single process`,
    ]);
  }
  if (validators > MAX_VALIDATORS[network])
    throw tooManyNodes(
      `A ${network} committee starts with at most ${MAX_VALIDATORS[network]} validators, not ${validators}`,
    );
  if (clients > MAX_CLIENTS) throw tooManyNodes(`A network has at most ${MAX_CLIENTS} clients, not ${clients}`);
  return { validators, clients };
}

export function nameNodes({ validators, clients }: NodeCounts): NodeId[] {
  return Array.from({ length: validators + clients }, (_, index) =>
    index < validators
      ? { name: `validator-${index}`, role: 'validator', index }
      : { name: `client-${index - validators}`, role: 'client', index },
  );
}

/** Validators got a new handshake in 4.10, and from 4.12 on they take no other. */
export function cannotMix(version: string, other: string): boolean {
  const { compare } = new Intl.Collator('en', { numeric: true });
  const [older = '', newer = ''] = [version, other].sort(compare);
  return compare(older, '4.10') < 0 && /^\d/.test(newer) && compare(newer, '4.12') >= 0;
}
