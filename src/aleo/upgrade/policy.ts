import { isAddress } from '../../config/accounts.js';
import { findComponent, linesOf, type Program } from '../bytecode/program.js';

export type Policy =
  | { kind: 'none' | 'noupgrade' | 'custom' }
  | { kind: 'admin'; address: string }
  | { kind: 'checksum'; program: string; mapping: string; key: string };

const CHECKSUM_SHAPE =
  /^branch\.eq edition 0u16 to (\w+);get (?:(\w+\.aleo)\/)?(\w+)\[(.+)\] into r0;assert\.eq checksum r0;position \1$/;

/** Leo's annotations do not survive compilation, but each leaves a fixed shape. */
export function policyOf(program: Program): Policy {
  const constructor = findComponent(program, 'constructor');
  if (!constructor) return { kind: 'none' };
  const body = linesOf(constructor).join(';');
  if (body === 'assert.eq edition 0u16') return { kind: 'noupgrade' };
  const [, address = ''] = /^assert\.eq program_owner (\w+)$/.exec(body) ?? [];
  if (isAddress(address)) return { kind: 'admin', address };
  const [, , owner = program.id, mapping, key] = CHECKSUM_SHAPE.exec(body) ?? [];
  return mapping && key ? { kind: 'checksum', program: owner, mapping, key } : { kind: 'custom' };
}

/** Says who may send an upgrade. */
export function describePolicy(policy: Policy): string {
  switch (policy.kind) {
    case 'none':
      return 'nobody: it has no constructor';
    case 'noupgrade':
      return 'nobody: it is @noupgrade';
    case 'admin':
      return `only ${policy.address}`;
    case 'checksum':
      return `anyone, once ${policy.program}/${policy.mapping}[${policy.key}] holds the new checksum`;
    case 'custom':
      return 'whoever its custom constructor allows; `upgrade --dry-run` judges that against the chain';
  }
}
