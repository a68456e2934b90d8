import { findComponent } from '../../../aleo/bytecode/program.js';
import { FIELD_MODULUS } from '../../../aleo/values/literals.js';
import { accessValue, integerOf } from '../../../aleo/values/text.js';
import type { ChainClient } from '../../../chain/client.js';
import type { ChainPrograms } from '../../../transactions/chain-programs.js';
import { Refusal } from '../../router.js';

/** No chain knows these. */
const OFF_CHAIN = {
  verified: false,
  token_icon_url: null,
  compliance_freeze_list: null,
  price: null,
  price_change_percentage_24h: null,
  fully_diluted_value: null,
  total_market_cap: null,
  volume_24h: null,
};

/** A name is stored as a number whose highest byte is its first letter. Gives null for a number that is no such text. */
function textOf(number: bigint | undefined): string | null {
  const hex = number?.toString(16) ?? '';
  return /^([2-6][\da-f]|7[\da-e])+$/.test(hex) ? Buffer.from(hex, 'hex').toString() : null;
}

function tokenIdIn(query: URLSearchParams): string | undefined {
  const digits = query.get('token_id')?.replace(/field$/, '');
  if (digits === undefined) return undefined;
  if (/^\d+$/.test(digits) && BigInt(digits) < FIELD_MODULUS) return String(BigInt(digits));
  throw new Refusal(400, 'token_id must be a field, such as 123 or 123field');
}

/** A registry keeps each token under its id. A stablecoin keeps its one token under `true`. */
async function tokenOf(client: ChainClient, programs: ChainPrograms, query: URLSearchParams): Promise<object | null> {
  const id = query.get('program_id');
  if (!id) throw new Refusal(400, 'Name the program, as in tokens/details?program_id=token_registry.aleo&token_id=123');
  const program = (await programs.find(id))?.program;
  const has = (mapping: string, keyType: string): boolean =>
    findComponent(program, 'mapping', mapping)?.statements.some(({ text }) => text.startsWith(`key as ${keyType}.`)) ??
    false;
  const tokenId = has('registered_tokens', 'field') ? tokenIdIn(query) : undefined;
  const entry = tokenId
    ? await client.mapping(id, 'registered_tokens', `${tokenId}field`)
    : has('token_info', 'boolean') && (await client.mapping(id, 'token_info', 'true'));
  if (!entry) return null;

  const [name, symbol, decimals, supply] = ['name', 'symbol', 'decimals', 'supply'].map(
    (member) => integerOf(accessValue(entry, `.${member}`))?.amount,
  );
  return {
    token_id: tokenId ?? null,
    token_id_datatype: tokenId ? 'field' : null,
    symbol: textOf(symbol),
    display: textOf(name),
    program_name: id,
    decimals: decimals === undefined ? null : Number(decimals),
    total_supply: supply?.toString() ?? null,
    ...OFF_CHAIN,
  };
}

export async function tokenDetails(
  client: ChainClient,
  programs: ChainPrograms,
  query: URLSearchParams,
): Promise<object> {
  return { token: await tokenOf(client, programs, query), price_history: { pagination: null, data: [] } };
}
