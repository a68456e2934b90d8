import { readFile } from 'node:fs/promises';
import type * as Wasm from '@provablehq/wasm/testnet.js';
import { bitsToBytes, numberToBits } from '../aleo/values/bits.js';
import type { Transition } from '../chain/blocks.js';
import { fitHeights, PINNED_VERSION_COUNT, versionAt } from '../config/heights.js';
import { versionOf } from '../config/versions.js';
import { DevnetError } from '../errors.js';
import type { HaltGuard } from './halts.js';
import type { BuilderSettings, BuildRequest, BuiltTransaction } from './protocol.js';
import { patchSdk, RANDOM_COST_EXPORT } from './sdk-patches.js';

// This module changes globals, and is loaded only in the builder's own process.

/** What the SDK is told in place of asking the node, by the end of the URL. Null stands for "not there". */
export type Answers = Record<string, string | number | null>;

export interface Sdk {
  wasm: typeof Wasm;
  halts: HaltGuard;
  network: BuilderSettings['network'];
  consensusHeights: number[];
  creditsText(): string;
  /** Lets the SDK download the keys that real proofs need, unless its proofs would not verify at this height. */
  prepareForProofs(height: number): Promise<void>;
  /** During `work`, the SDK charges `cost`, rounded up, for this many `rand.chacha` commands. */
  withRandomCost<T>(cost: number, draws: number, work: () => Promise<T>): Promise<T>;
  withAnswers<T>(answers: Answers, work: () => Promise<T>): Promise<T>;
}

/** WebAssembly memory is not collected in time, so what we hold we free. */
export function consume<Handle extends { free(): void }, T>(handle: Handle, use: (handle: Handle) => T): T {
  try {
    return use(handle);
  } finally {
    handle.free();
  }
}

export function summarize(transaction: Wasm.Transaction): BuiltTransaction {
  return { id: transaction.id(), fee: Number(transaction.feeAmount()), body: transaction.toString() };
}

/** An address is its view key times the generator, so that of the view key 1 is the generator. */
export function generatorOf(wasm: typeof Wasm): Wasm.Group {
  const one = wasm.ViewKey.fromBytesLe(bitsToBytes(numberToBits(1, 256)));
  return consume(one, (key) => consume(key.to_address(), (address) => address.toGroup()));
}

/** Gives an authorization without requests, which is enough for its id and its price. */
export function unsignedOf({ wasm }: Sdk, transitions: Transition[]): Wasm.Authorization {
  const unsigned = wasm.Authorization.fromString('{"requests":[],"transitions":[]}');
  for (const each of transitions) unsigned.insertTransition(wasm.Transition.fromString(JSON.stringify(each)));
  return unsigned;
}

/** With these the SDK need not ask a node, which may be down by then. Real proofs need a root that fits their paths. */
export function chainFacts({ height, stateRoot, prove }: BuildRequest): Answers {
  return prove ? {} : { 'block/height/latest': height, 'stateRoot/latest': stateRoot };
}

const RETRY_WAITS_MS = [200, 400, 800];

function answerFor(url: string, answers: Answers): Response | undefined {
  const [, answer] = Object.entries(answers).find(([path]) => url.endsWith(`/${path}`)) ?? [];
  if (answer === undefined) return undefined;
  const response = answer === null ? new Response(null, { status: 404 }) : Response.json(answer);
  return Object.defineProperty(response, 'url', { value: url });
}

/** The SDK retries a missing program three times, 1.4 s in all. Other timers, which `fetch` relies on, stay. */
function skipRetryWaits(): void {
  const wait = globalThis.setTimeout;
  globalThis.setTimeout = ((callback: () => void, delay = 0, ...rest: []) =>
    wait(callback, RETRY_WAITS_MS.includes(delay) ? 0 : delay, ...rest)) as typeof setTimeout;
}

/** Proving keys come through XMLHttpRequest, and a failure there traps inside WebAssembly with no reason. */
function watchDownloads(onFailure: (error: DevnetError) => void): void {
  interface Download {
    status: number;
    open(method: string, url: string, ...rest: unknown[]): void;
    send(...body: unknown[]): void;
  }
  const scope = globalThis as unknown as { XMLHttpRequest: new () => Download };
  scope.XMLHttpRequest = class extends scope.XMLHttpRequest {
    constructor() {
      super();
      const [open, send] = [this.open.bind(this), this.send.bind(this)];
      let address = '';
      const fail = (cause: string, fix: string): void =>
        onFailure(
          new DevnetError(
            'PROVING_KEYS_UNAVAILABLE',
            `This node demands real proofs, and the key ${address} could not be downloaded: ${cause}`,
            [fix, 'or use the snarkOS from `aleo-devnet engine install snarkos`, which needs no proofs'],
          ),
        );
      this.open = (method, url, ...rest) => open(method, (address = url), ...rest);
      this.send = (...body) => {
        if (process.env.ALEO_DEVNET_OFFLINE) return fail('ALEO_DEVNET_OFFLINE is set', 'unset ALEO_DEVNET_OFFLINE');
        try {
          send(...body);
        } finally {
          if (this.status !== 200)
            fail(this.status ? `HTTP ${this.status}` : 'no connection', 'check your connection to that host');
        }
      };
    }
  };
}

function assertProofsVerify(version: number): void {
  const from = versionOf('proofs of version 3');
  if (version < from) return;
  throw new DevnetError('UNSUPPORTED', `This node demands real proofs, and the SDK's do not verify from V${from} on`, [
    `start with --clear-storage --consensus-version ${from - 1}`,
    'or use a snarkOS from `aleo-devnet engine install snarkos`, which needs no proofs',
  ]);
}

/** Loads only the WebAssembly. The package around it, with its shims for a browser's API, takes twice as long. */
async function loadWasm(flavour: string): Promise<typeof Wasm> {
  const { fetch } = globalThis;
  Object.assign(globalThis, { self: globalThis, fetch: (file: URL) => readFile(file).then(patchSdk) });
  try {
    return (await import(`@provablehq/wasm/${flavour}.js`)) as typeof Wasm;
  } finally {
    globalThis.fetch = fetch;
  }
}

/** The SDK tells the reason for a panic only once it is asked for threads. They gain nothing, so none ever starts. */
function explainPanics(wasm: typeof Wasm): void {
  class Worker extends EventTarget {
    postMessage(): void {}
  }
  Object.assign(globalThis, { Worker });
  void wasm.initThreadPool(1);
}

export async function loadSdk(
  settings: BuilderSettings,
  halts: HaltGuard,
  onFatal: (error: DevnetError) => void,
): Promise<Sdk> {
  const flavour = settings.network === 'mainnet' ? 'mainnet' : 'testnet';
  const wasm = await halts.watchLoading(() => loadWasm(flavour));
  wasm.getOrInitConsensusVersionTestHeights(fitHeights(settings.consensusHeights, PINNED_VERSION_COUNT).join(','));
  explainPanics(wasm);
  skipRetryWaits();

  let credits: string | undefined;
  let shims: Promise<void> | undefined;
  let current: Answers = {};
  const ask = globalThis.fetch;
  globalThis.fetch = async (resource, options) =>
    answerFor(resource instanceof Request ? resource.url : String(resource), current) ?? ask(resource, options);
  return {
    wasm,
    halts,
    network: flavour,
    consensusHeights: settings.consensusHeights,
    creditsText: () => (credits ??= consume(wasm.Program.getCreditsProgram(), String)),
    async prepareForProofs(height) {
      assertProofsVerify(versionAt(settings.consensusHeights, height));
      await (shims ??= import(`@provablehq/sdk/${flavour}.js`).then(() => watchDownloads(onFatal)));
    },
    async withRandomCost(cost, draws, work) {
      if (draws === 0) return work();
      const global = Reflect.get(halts.wasmExports ?? {}, RANDOM_COST_EXPORT) as { value: bigint };
      const usual = global.value;
      global.value = BigInt(Math.ceil(cost / draws));
      return work().finally(() => (global.value = usual));
    },
    async withAnswers(answers, work) {
      current = answers;
      try {
        return await work();
      } finally {
        current = {};
      }
    },
  };
}
