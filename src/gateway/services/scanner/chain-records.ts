import {
  keepRecordIndex,
  readRecordIndex,
  recordNameOf,
  type IndexedRecord,
  type RecordIndex,
} from '../../../calls/record-index.js';
import { Queue } from '../../../support/async.js';
import { ChainPrograms } from '../../../transactions/chain-programs.js';
import type { Session } from '../../../transactions/chain.js';

export interface ScannedRecord extends IndexedRecord {
  name: string;
  /** Records are numbered as they are first seen. No number is used again, not even after a revert. */
  arrival: number;
}

export interface Scan extends Pick<RecordIndex, 'spent' | 'serialNumbers'> {
  /** All of the chain's records, oldest first. */
  records: ScannedRecord[];
  /** The next record will get this number. */
  arrivals: number;
}

/** Follows the index that `records` keeps, and holds it in memory while the chain stands still. */
export class ChainRecords {
  private scan: Scan = { records: [], spent: {}, serialNumbers: {}, arrivals: 0 };
  private stateRoot?: string;
  private readonly queue = new Queue();

  read(session: Session): Promise<Scan> {
    return this.queue.run(async () => {
      const before = await session.client.stateRoot();
      if (before === this.stateRoot) return this.scan;
      const index = await readRecordIndex(session);
      await keepRecordIndex(session, index);
      const scan = await this.extended(session, index);
      // If a block came meanwhile, the scan may be of either root.
      this.stateRoot = before === (await session.client.stateRoot()) ? before : undefined;
      return (this.scan = scan);
    });
  }

  private async extended(session: Session, index: RecordIndex): Promise<Scan> {
    const chain = new ChainPrograms(session.client, session);
    const earlier = new Map(this.scan.records.map((record) => [record.commitment, record]));
    const names = new Map<string, string>();
    const records: ScannedRecord[] = [];
    let { arrivals } = this.scan;
    for (const record of index.records) {
      const known = earlier.get(record.commitment);
      const port = `${record.program}/${record.function}/${record.output}`;
      const name = known?.name ?? names.get(port) ?? (await recordNameOf(chain, record));
      names.set(port, name);
      records.push({ ...record, name, arrival: known?.arrival ?? arrivals++ });
    }
    return { records, arrivals, spent: index.spent, serialNumbers: index.serialNumbers };
  }
}
