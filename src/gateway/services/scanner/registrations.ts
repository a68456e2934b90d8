import { chunksOf } from '../../../aleo/values/bits.js';
import type { Builder } from '../../../builder/protocol.js';
import type { ViewedRecord, Viewer } from '../../../builder/service-protocol.js';
import { Queue } from '../../../support/async.js';
import { Refusal } from '../../router.js';
import type { Scan, ScannedRecord } from './chain-records.js';

export const MAX_REGISTRATIONS = 1000;
/** Calls get their turn at the builder between two batches. */
const RECORDS_PER_JOB = 200;

/** A view key, and what it has been found to own. None of it leaves memory. */
export class Registration {
  /** Every record of the chain that arrived before this number has been tried. */
  private tried = 0;
  private owned = new Map<string, ViewedRecord>();
  private readonly queue = new Queue();

  constructor(
    readonly viewer: Viewer,
    /** The first height that was asked for, and how many records had arrived by then. */
    readonly start: { height: number; arrivals: number },
  ) {}

  ownedIn({ records, arrivals }: Scan, build: Builder): Promise<(ScannedRecord & ViewedRecord)[]> {
    return this.queue.run(async () => {
      const { start, viewer } = this;
      // A later record always counts, since a revert may have taken the chain back below the start.
      const counted = records.filter(({ height, arrival }) => height >= start.height || arrival >= start.arrivals);
      const untried = counted.filter(({ arrival }) => arrival >= this.tried);
      for (const batch of chunksOf(untried, RECORDS_PER_JOB))
        for (const found of await build('viewed', { viewKey: viewer.viewKey, records: batch }))
          this.owned.set(found.commitment, found);

      const owned = counted.flatMap((record) => {
        const found = this.owned.get(record.commitment);
        return found ? { ...record, ...found } : [];
      });
      this.owned = new Map(owned.map(({ commitment, tag, sender }) => [commitment, { commitment, tag, sender }]));
      this.tried = arrivals;
      return owned;
    });
  }
}

/** Past its limit it forgets the key that has gone unused for longest, whose client can register again. */
export class Registrations {
  private readonly byUuid = new Map<string, Registration>();

  add(registration: Registration): void {
    const { uuid } = registration.viewer;
    const earlier = this.byUuid.get(uuid);
    this.byUuid.delete(uuid);
    // A page registers at each load, and should not wait for a new scan each time.
    this.byUuid.set(uuid, earlier?.start.height === registration.start.height ? earlier : registration);
    const [oldest = ''] = this.byUuid.keys();
    if (this.byUuid.size > MAX_REGISTRATIONS) this.byUuid.delete(oldest);
  }

  /** The SDK's client knows the status 422 as the sign to register again. */
  require(uuid: string): Registration {
    const registration = this.byUuid.get(uuid);
    if (!registration)
      throw new Refusal(422, 'No view key is registered under this uuid. Register it, as is needed after each start');
    this.add(registration);
    return registration;
  }

  revoke(uuid: string): void {
    this.require(uuid);
    this.byUuid.delete(uuid);
  }
}
