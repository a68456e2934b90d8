// Faults that a real snarkOS will not show on demand. The first argument names the fault; the rest are snarkOS's.
import { spawn } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';

const [fault, ...args] = process.argv.slice(2);
const flag = (name) => args[args.indexOf(name) + 1];
const heights = process.env.CONSENSUS_VERSION_HEIGHTS?.split(',').map(Number) ?? [];
const [version, versions] = { newer: ['5.0.0', 23], 4.12: ['4.12.0', 22] }[fault] ?? ['4.9.1', 19];
const log = (text) => console.log(`${new Date().toISOString()}  INFO ${text}`);

function exit(code, text) {
  console.error(text);
  process.exit(code);
}

if (args[0] === '--version') {
  console.log(`snarkos ${version} main abc features=[${fault === 'production' ? '' : 'test_network'}]`);
  process.exit(0);
}
if (fault === 'rejects-flag') exit(2, "error: unexpected argument '--noupdater' found");
if (heights.length !== versions) exit(101, `Expected exactly ${versions} ConsensusVersion heights.`);
if (fault === '4.12' && readdirSync(`${process.env.HOME}/.aleo/dev-genesis`).length === 0) exit(1, 'no genesis block');
if (existsSync(`${process.env.TEST_SANDBOX}/crash-${flag('--dev')}`)) exit(7, 'the ledger is on fire');
if (fault === 'download') {
  log(
    '"fee_public.prover.43fab98" does not exist. Downloading and storing it (in "/params/resources/fee_public.prover.43fab98").',
  );
  log('Removed "/params/resources/fee_public.prover.43fab98". Please retry the command.');
}
if (fault === 'stubborn') {
  process.on('SIGTERM', () => log('ignoring SIGTERM'));
  spawn(process.execPath, ['-e', "process.on('SIGTERM', () => {}); setInterval(() => {}, 1000)"], { stdio: 'inherit' });
}
if (fault === 'chatty' && flag('--dev') === '0') {
  let number = 0;
  setInterval(() => log(`line ${number++} ${'x'.repeat(3000)}`), 1);
}
log('{red-fg}braces{/red-fg} and \x1b[31mescape\x1b[0m codes');

// Only the first life of the second validator hangs.
const hangs = fault === 'hangs' && flag('--dev') === '1' && !existsSync('hung');
if (hangs) writeFileSync('hung', '');

const ABORTED = 'The transaction was aborted in block 5';
let sent;
const routes = {
  'block/height/latest': () => (fault === 'stuck' || hangs ? 3 : Math.floor(Date.now() / 200) % 1e9),
  'block/0': () => ({ block_hash: fault === 'forked' ? `ab1${flag('--dev')}` : 'ab1genesis' }),
  'height/ab1fifth': () => 5,
  version: () => ({ consensus_heights: fault === 'other-heights' ? [0, 1] : heights }),
  'connections/bft/count': () => 2,
  'stateRoot/latest': () => 'sr165u6906gljdspvd797rn48l43j55sgfx0uvghmx0cnyu89e9vc8qj95ksh',
};

async function answer(request) {
  const path = request.url.replace(/^(\/v2)?\/\w+\//, '');
  if (routes[path]) return [200, routes[path]()];
  if (path.includes('/mapping/account/')) return [200, '1000000000000u64'];
  if (path.startsWith('transaction/broadcast')) {
    if (fault === 'proofs')
      return [422, { message: 'Invalid transaction', chain: ['Expected the fee to contain a proof'] }];
    sent = JSON.parse(Buffer.concat(await request.toArray())).id;
    if (fault === 'aborts') log(`Speculation safely aborted a transaction - the block is full (${sent})`);
    return [200, sent];
  }
  if (fault === 'aborts' && path === `find/blockHash/${sent}`) return [200, 'ab1fifth'];
  return fault === 'aborts' && path.endsWith(sent) ? [500, { message: ABORTED }] : [404, { message: 'Missing' }];
}

if (fault === 'download') setInterval(() => undefined, 1000);
else {
  const [host, port] = flag('--rest').split(':');
  createServer(async (request, response) => {
    const [status, body] = await answer(request);
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  }).listen(Number(port), host);
}
