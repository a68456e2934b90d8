// Remakes templates/accounts.json from the devnode's own list. Usage: node scripts/accounts.js DEVNODE_BINARY
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { PrivateKey } from '@provablehq/sdk/testnet.js';

const COMPUTE_KEY_BYTES = 64;

const listing = execFileSync(process.argv[2], ['accounts'], { encoding: 'utf8' });
const accounts = listing.match(/APrivateKey1\w+/g).map((privateKey) => {
  const key = PrivateKey.from_string(privateKey);
  const signature = Buffer.from(key.sign(new Uint8Array(1)).toBytesLe());
  return {
    address: key.to_address().to_string(),
    privateKey,
    viewKey: key.to_view_key().to_string(),
    computeKey: signature.subarray(-COMPUTE_KEY_BYTES).toString('hex'),
  };
});
writeFileSync(new URL('../templates/accounts.json', import.meta.url), `${JSON.stringify(accounts, null, 2)}\n`);
