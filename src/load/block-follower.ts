import type { Block } from '../chain/blocks.js';
import { MAX_BLOCKS_PER_REQUEST, type ChainClient } from '../chain/client.js';
import { DevnetError, hasCode } from '../errors.js';

function replaced(): DevnetError {
  return new DevnetError('NODE_STATE', 'The chain was replaced during the load, so its counts no longer hold', [
    'revert or restore only once a load has ended',
  ]);
}

/** Reads every block once and in order, however long the nodes are away in between. */
export class BlockFollower {
  private last?: Block;

  constructor(
    private readonly client: ChainClient,
    private readonly onBlock: (block: Block, seenAt: number) => void,
  ) {}

  /** Gives false if no node answered. The first call only notes the tip to begin from. */
  async catchUp(): Promise<boolean> {
    try {
      const tip = await this.client.height();
      const seenAt = performance.now();
      this.last ??= await this.client.block(tip);
      const { height } = this.last.header.metadata;
      for (let first = height + 1; first <= tip; first += MAX_BLOCKS_PER_REQUEST) {
        for (const block of await this.client.blocks(first, Math.min(tip, first + MAX_BLOCKS_PER_REQUEST - 1))) {
          if (block.previous_hash !== this.last.block_hash) throw replaced();
          this.onBlock(block, seenAt);
          this.last = block;
        }
      }
      return true;
    } catch (error) {
      if (hasCode(error, 'REQUEST_FAILED')) return false;
      // Scripts know a replaced chain under a load by this code.
      throw hasCode(error, 'CHAIN_REPLACED') ? replaced() : error;
    }
  }
}
