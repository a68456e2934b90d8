import type { SlotIds, SlotValue } from './protocol.js';
import type { Sdk } from './sdk.js';

export class SlotHasher {
  constructor(private readonly sdk: Sdk) {}

  of(slots: SlotValue[]): SlotIds[] {
    throw new Error(String([this.sdk, slots]));
  }
}
