import { once } from 'node:events';
import { closeSync, constants, openSync, readSync, writeSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';

/** Serves a node's REST routes from this process. Its whole ledger is one byte, the height. */
async function launchNode({ node, chainDir, restPort, program, invoke }, genesis) {
  // The descriptor follows the folder when a revert moves it, as a process's working folder does.
  const ledger = openSync(join(chainDir, 'ledger/height'), constants.O_RDWR | constants.O_CREAT);
  const byte = Buffer.alloc(1);
  readSync(ledger, byte, 0, 1, 0);
  let end;
  const fake = {
    name: node.name,
    program,
    args: invoke({ listen: {}, peers: [], chainDir, scratchDir: chainDir }).args,
    isRunning: true,
    height: byte[0],
    ended: new Promise((resolve) => (end = resolve)),
    mine(blocks) {
      writeSync(ledger, Buffer.of((fake.height += blocks)), 0, 1, 0);
    },
    async signal(ending) {
      if (!fake.isRunning) return;
      fake.isRunning = false;
      server.close().closeAllConnections();
      closeSync(ledger);
      end(ending);
    },
  };
  const server = createServer(async (request, response) => {
    const route = request.url.replace('/v2/testnet/', '');
    if (route === 'block/create') fake.mine((await json(request)).num_blocks);
    const answer = { 'block/height/latest': fake.height, 'block/0': { block_hash: genesis }, 'block/create': {} }[
      route
    ];
    response.writeHead(answer === undefined ? 404 : 200, { connection: 'close' }).end(JSON.stringify(answer));
  });
  await once(server.listen(restPort, '127.0.0.1'), 'listening');
  return fake;
}

/** A runtime that starts no process. `launched` lists every node that it has started, the oldest first. */
export function fakeRuntime({ genesisOf = () => 'ab1genesis', onLaunch = () => undefined } = {}) {
  const launched = [];
  const launch = async (request) => {
    const node = await launchNode(request, genesisOf(request.node.name));
    launched.push(node);
    onLaunch(node);
    return node;
  };
  return {
    hostPorts: ['rest'],
    sharesFolder: true,
    open: async () => ({ launch, bftAddressesOf: () => [] }),
    launched,
    running: () => launched.filter((node) => node.isRunning),
  };
}
