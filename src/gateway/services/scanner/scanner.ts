import * as z from 'zod';
import { hasCode } from '../../../errors.js';
import type { Session } from '../../../transactions/chain.js';
import { Refusal } from '../../router.js';
import { acrossReverts } from '../across-reverts.js';
import { parseBody, publicKeyOf, sessionFor, unseal } from '../sdk-requests.js';
import { sdkRouteOf } from '../sdk-routes.js';
import type { Service, ServiceContext } from '../service.js';
import { ChainRecords } from './chain-records.js';
import { FILTER, OWNED_FILTER, select, STRINGS } from './filters.js';
import { encryptedJson, ownedJson } from './record-json.js';
import { Registration, Registrations } from './registrations.js';

const MAX_BODY_BYTES = 2 ** 20;
const VIEW_KEY_BYTES = 32;
const HEIGHT_BYTES = 4;

class Scanner {
  private readonly chain = new ChainRecords();
  private readonly registrations = new Registrations();

  constructor(private readonly context: ServiceContext) {}

  async answer(session: Session, route: string, body: unknown): Promise<unknown> {
    switch (route) {
      case 'POST register/encrypted':
        return this.register(session, unseal(this.context, body));
      case 'POST revoke':
        this.registrations.revoke(parseBody(z.string(), body));
        return { status: 'OK' };
      case 'POST status':
        await this.registrations
          .require(parseBody(z.string(), body))
          .ownedIn(await this.chain.read(session), session.build);
        return { synced: true, percentage: 100 };
      case 'POST records/owned':
        return this.owned(session, parseBody(OWNED_FILTER, body));
      case 'POST records/encrypted': {
        const filter = parseBody(FILTER, body);
        return select((await this.chain.read(session)).records, filter).map((each) =>
          encryptedJson(each, filter.response),
        );
      }
      default: {
        const asked = parseBody(STRINGS, body);
        const spent = (await this.chain.read(session))[route === 'POST records/tags' ? 'spent' : 'serialNumbers'];
        return Object.fromEntries(asked.map((each) => [each, Object.hasOwn(spent, each)]));
      }
    }
  }

  private async register(session: Session, bytes: Buffer): Promise<{ uuid: string }> {
    if (bytes.length !== VIEW_KEY_BYTES + HEIGHT_BYTES)
      throw new Refusal(
        400,
        `A registration is a view key and a height, in 36 bytes, and this one has ${bytes.length}`,
      );
    const viewer = await session
      .build('viewer', { base64: bytes.toString('base64', 0, VIEW_KEY_BYTES) })
      .catch((error: unknown) => {
        throw hasCode(error, 'INVALID_CALL')
          ? error.reworded({ message: 'The registration holds no view key' })
          : error;
      });
    const height = bytes.readUInt32LE(VIEW_KEY_BYTES);
    const arrivals = height > 0 ? (await this.chain.read(session)).arrivals : 0;
    this.registrations.add(new Registration(viewer, { height, arrivals }));
    return { uuid: viewer.uuid };
  }

  private async owned(session: Session, query: z.infer<typeof OWNED_FILTER>): Promise<unknown> {
    const { uuid, filter, responseFilter } = query;
    const registration = this.registrations.require(uuid);
    const scan = await this.chain.read(session);
    const isSpent = ({ tag }: { tag: string }): boolean => tag in scan.spent;
    const unspent = query.unspent ?? filter?.unspent;
    const owned = (await registration.ownedIn(scan, session.build)).filter((each) => !(unspent && isSpent(each)));
    return select(owned, { ...filter, nonces: query.nonces ?? filter?.nonces }).map((each) =>
      ownedJson(each, registration.viewer.address, isSpent(each), responseFilter),
    );
  }
}

export function createScanner(context: ServiceContext): Service {
  const scanner = new Scanner(context);
  return async (request) => {
    const { route, network } = sdkRouteOf(request, 'scanner');
    if (route === 'GET pubkey') return publicKeyOf(context);
    const body = await request.json(MAX_BODY_BYTES);
    return acrossReverts(async () => {
      // A scan goes on when its sender leaves, or a client with a short timeout would never see a long one end.
      return { json: await scanner.answer(await sessionFor(context, network), route, body) };
    });
  };
}
