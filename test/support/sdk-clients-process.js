// The unmodified SDK, which is given the network's endpoint and can reach nothing but loopback.
import { Socket } from 'node:net';

const [endpoint, heights] = process.argv.slice(2);

function refuse(what) {
  console.error(`The SDK tried to use ${what}`);
  process.exit(1);
}

const { connect } = Socket.prototype;
Socket.prototype.connect = function (...parameters) {
  const [{ host }] = parameters.flat();
  if (host !== '127.0.0.1') refuse(`the host ${host}`);
  return connect.apply(this, parameters);
};

const loading = import('@provablehq/sdk/testnet.js').then((sdk) => {
  // The SDK downloads keys through this, by way of another process.
  globalThis.XMLHttpRequest = function () {
    refuse('XMLHttpRequest');
  };
  // It logs each error that it also returns.
  sdk.setLogLevel('silent');
  sdk.getOrInitConsensusVersionTestHeights(heights);
  return sdk;
});

const scanners = new Map();

function scannerOf({ Account, RecordScanner }, privateKey) {
  const options = { url: endpoint, decryptEnabled: true };
  if (!scanners.has(privateKey))
    scanners.set(privateKey, new RecordScanner({ ...options, account: new Account({ privateKey }) }));
  return scanners.get(privateKey);
}

const jobs = {
  newAccount({ Account }) {
    const account = new Account();
    return { privateKey: account.privateKey().to_string(), address: account.address().to_string() };
  },

  scanner(sdk, privateKey, method, parameters) {
    const scanner = scannerOf(sdk, privateKey);
    const takesKey = ['register', 'computeUUID'].includes(method);
    const result = scanner[method](...(takesKey ? [new sdk.Account({ privateKey }).viewKey()] : []), ...parameters);
    return method === 'computeUUID' ? result.toString() : result;
  },

  /** Asks through a new client, which has not registered. */
  findAnew({ Account, RecordScanner }, privateKey, { path = '', ...options }) {
    return new RecordScanner({ url: endpoint + path, account: new Account({ privateKey }), ...options }).owned({});
  },

  /** Gives a proving request that holds authorizations, as text. */
  async authorize(sdk, privateKey, options) {
    const manager = new sdk.ProgramManager(endpoint, undefined, scannerOf(sdk, privateKey));
    manager.setAccount(new sdk.Account({ privateKey }));
    const usual = { priorityFee: 0, privateFee: false, broadcast: true, unchecked: true };
    return (await manager.provingRequest({ ...usual, ...options })).toString();
  },

  /** Gives a proving request that holds one signed request, and perhaps a signed fee, as text. */
  async sign(sdk, privateKey, { program, name, inputs, types, fee }) {
    const { ExecutionRequest, Field, PrivateKey, Program, ProvingRequest } = sdk;
    const text = await new sdk.AleoNetworkClient(endpoint).getProgram(program);
    const bytes = Buffer.from(Program.fromString(text).toChecksum()).reverse();
    const number = BigInt.asUintN(252, BigInt(`0x${bytes.toString('hex')}`));
    const checksum = text.includes('constructor:') ? Field.fromString(`${number}field`) : undefined;
    const sign = (...call) => ExecutionRequest.sign(PrivateKey.from_string(privateKey), ...call, true, false);
    const request = sign(program, name, inputs, types, undefined, checksum);
    if (!fee) return ProvingRequest.fromRequest(request, undefined, true).toString();
    const copy = ExecutionRequest.fromString(request.toString());
    const run = await sdk.ProgramManagerBase.buildAuthorizationFromExecutionRequest(copy, text, true, 1);
    const terms = [`${fee.base}u64`, '0u64', fee.executionId ?? run.toExecutionId().toString()];
    const paid = sign(
      'credits.aleo',
      'fee_public',
      terms,
      ['u64.public', 'u64.public', 'field.public'],
      undefined,
      undefined,
    );
    return ProvingRequest.fromRequest(request, paid, true).toString();
  },

  submit({ AleoNetworkClient }, provingRequest, { path, ...options } = {}) {
    const client = new AleoNetworkClient(endpoint, path && { proverUri: endpoint + path });
    return client.submitProvingRequestSafe({ provingRequest, ...options });
  },

  broadcast({ AleoNetworkClient }, transaction) {
    return new AleoNetworkClient(endpoint).submitTransaction(JSON.stringify(transaction));
  },
};

process.on('message', async ({ id, job, parameters }) => {
  try {
    process.send({ id, result: await jobs[job](await loading, ...parameters) });
  } catch (error) {
    process.send({ id, error: String(error) });
  }
});
process.on('disconnect', () => process.exit());
