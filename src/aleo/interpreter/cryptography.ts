import { versionOf } from '../../config/versions.js';
import { rawBits, taggedBits } from '../values/bits.js';
import { parseValue } from '../values/parse.js';
import { castLiteral, isPoint, refuses } from './casts.js';
import { computed, HALT, MAY_HALT, type Result, type Scope } from './results.js';

/** The SDK verifies the proofs of this version only. */
const SDK_PROOF_VERSION = '2u8';

/** Runs a hash or a commitment. */
export function digest(opcode: string, operands: string[], type: string, scope: Scope): Result {
  if (refuses('cast.lossy', type)) return HALT;
  // A Pedersen hash takes only so many bits, which no type check enforces.
  const limit = /\.ped(\d+)/.exec(opcode)?.[1];
  const bits = limit && (opcode.endsWith('.raw') ? rawBits : taggedBits)(parseValue(operands[0] ?? ''));
  if (bits && bits.length > Number(limit)) return HALT;

  if (opcode.includes('.native')) return computed(scope, opcode, operands, type);
  const whole = computed(scope, opcode, operands, opcode.includes('.psd') && !isPoint(type) ? 'field' : 'group');
  return typeof whole === 'string' ? castLiteral('cast.lossy', whole, type, scope) : whole;
}

/** Whether a proof of another version than the SDK's holds is not known. */
export function verifyProof(opcode: string, operands: string[], scope: Scope): Result {
  const [, version = ''] = operands;
  const taken = scope.version >= versionOf('proofs of version 3') ? ['3u8'] : ['1u8', SDK_PROOF_VERSION];
  if (!taken.includes(version)) return HALT;
  if (version === '3u8') return MAY_HALT;
  const holds = computed(scope, opcode, operands, 'boolean') ?? MAY_HALT;
  return typeof holds === 'string' && version !== SDK_PROOF_VERSION ? undefined : holds;
}
