import { findComponent, type Program } from '../../../aleo/bytecode/program.js';
import { bitsToNumber, chunksOf, literalBits } from '../../../aleo/values/bits.js';
import { integerOf } from '../../../aleo/values/text.js';
import { DevnetError } from '../../../errors.js';
import { mapLimited } from '../../../support/async.js';
import type { ChainPrograms } from '../../../transactions/chain-programs.js';
import type { Session } from '../../../transactions/chain.js';
import { Refusal } from '../../router.js';

const MAX_PLACES = 4096;
const MAX_KEPT_TREES = 8;
const REQUESTS_AT_ONCE = 4;
/** The list takes several requests, and is read again if its root changes between them. */
const READ_ATTEMPTS = 3;
const MAPPINGS = ['freeze_list_index', 'freeze_list_last_index', 'freeze_list_root'];

const keepsList = (program: Program): boolean => MAPPINGS.every((name) => findComponent(program, 'mapping', name));

/** A token's list is kept by a program that it imports. */
async function keeperFor(programs: ChainPrograms, id: string): Promise<string> {
  const { program } = await programs.require(id);
  if (keepsList(program)) return id;
  const imports = await Promise.all(program.imports.map((each) => programs.require(each)));
  const keepers = imports.filter((each) => keepsList(each.program)).map((each) => each.program.id);
  if (keepers.length > 1) throw new Refusal(400, `${id} uses several freeze lists. Ask for ${keepers.join(' or ')}`);
  if (keepers[0]) return keepers[0];
  throw new Refusal(404, `${id} has no freeze list: neither it nor an import has the mappings ${MAPPINGS.join(', ')}`);
}

/** The leaves are the addresses in rising order, after as many zeros as make their count a power of two. */
async function leavesOf({ client }: Session, id: string): Promise<string[]> {
  const last = integerOf(await client.mapping(id, 'freeze_list_last_index', 'true'))?.amount ?? -1n;
  if (last >= MAX_PLACES)
    throw new DevnetError(
      'UNSUPPORTED',
      `The freeze list of ${id} has ${last + 1n} places, and ${MAX_PLACES} are read at most`,
    );
  const keys = Array.from({ length: Number(last) + 1 }, (_, index) => `${index}u32`);
  const addresses = await mapLimited(keys, REQUESTS_AT_ONCE, (key) => client.mapping(id, 'freeze_list_index', key));
  // A place that was freed holds the address whose number is zero.
  const numbers = addresses.map((address) => (address ? bitsToNumber(literalBits(address)) : 0n)).filter(Boolean);
  const width = 2 ** Math.ceil(Math.log2(Math.max(numbers.length, 2)));
  const zeros = Array<bigint>(width - numbers.length).fill(0n);
  return [...zeros, ...numbers.sort((one, other) => (one < other ? -1 : 1))].map(String);
}

/** Lists the tree level by level, with its root last. */
async function treeOver({ build }: Session, leaves: string[]): Promise<string[]> {
  const tree = [...leaves];
  for (let level = leaves; level.length > 1; tree.push(...level)) {
    const domain = level === leaves ? 1 : 0;
    level = await mapLimited(chunksOf(level, 2), 1, async ([left, right]) => {
      const operands = [`[${domain}field, ${left}field, ${right}field]`];
      return String(await build('compute', { opcode: 'hash.psd4', operands, type: 'field' })).replace('field', '');
    });
  }
  return tree;
}

/** Gives the Merkle trees from which a holder proves that its address is not frozen. */
export class FreezeLists {
  /** A tree is kept by its leaves, so it holds on any chain. */
  private readonly trees = new Map<string, string[]>();

  async treeOf(session: Session, programs: ChainPrograms, asked: string): Promise<string[]> {
    const id = await keeperFor(programs, asked);
    const readRoot = (): Promise<string | null> => session.client.mapping(id, 'freeze_list_root', '1u8');
    for (let attempt = 1; ; attempt++) {
      const root = await readRoot();
      const tree = await this.over(session, await leavesOf(session, id));
      const ours = `${tree.at(-1)}field`;
      if (root === null || root === ours) return tree;
      if (attempt === READ_ATTEMPTS || root === (await readRoot()))
        throw new Refusal(
          409,
          `No proof would hold: the addresses in ${id}/freeze_list_index have the root ${ours}, but freeze_list_root[1u8] is ${root}. Store the root of the list there`,
        );
    }
  }

  private async over(session: Session, leaves: string[]): Promise<string[]> {
    const key = leaves.join();
    const tree = this.trees.get(key) ?? (await treeOver(session, leaves));
    if (this.trees.size === MAX_KEPT_TREES && !this.trees.has(key)) this.trees.clear();
    this.trees.set(key, tree);
    return tree;
  }
}
