import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { newFolder, newWorkspace, rest, SNARKOS, TEMPLATES, until } from '../lib/workbench.js';

export const ENDPOINT = 'http://127.0.0.1:3030';
const SEND = ['--broadcast', '-y', '--skip-deploy-certificate'];
const atVersion = (version) => async () => (await rest(ENDPOINT, 'consensus_version')) === version;
const LEO_VERSIONS = 22;
const RESTART_LIMIT_MS = 600_000;

/** Leo's side of each piece of work, in a workspace and a home folder of its own. */
export class Leo {
  constructor(binary) {
    const [HOME, TMPDIR] = [newFolder(), newFolder()];
    mkdirSync(join(HOME, '.aleo'));
    cpSync(join(TEMPLATES, 'genesis/blocks'), TMPDIR, { recursive: true });
    const [{ privateKey }] = JSON.parse(readFileSync(join(TEMPLATES, 'accounts.json'), 'utf8'));
    const env = { HOME, TMPDIR, ENDPOINT, NETWORK: 'testnet', DEVNET: 'true', PRIVATE_KEY: privateKey };
    Object.assign(this, { binary, env, home: HOME });
    this.workspace = newWorkspace();
    this.storage = newFolder();
    this.run = (args, options) => execa(binary, args, { cwd: this.workspace, env, ...options });
  }

  /** Leo does not tell when its chain is ready, so the node is asked. */
  async serve(args, isReady) {
    this.server = this.run(args, { stdio: 'ignore', reject: false, forceKillAfterDelay: false });
    await until(isReady, 3600);
  }

  startDevnode() {
    return this.serve(['devnode', 'start', '-v', '0'], atVersion(LEO_VERSIONS));
  }

  startValidators(isReady = atVersion(19)) {
    return this.serve(['devnet', '--snarkos', SNARKOS, '--num-clients', '0', '--storage', this.storage, '-y'], isReady);
  }

  /** Until a block follows the one at which the chain reopens. That may never come, so the time is then a lower bound. */
  restartValidators() {
    const deadline = Date.now() + RESTART_LIMIT_MS;
    let openedAt;
    return this.startValidators(async () => {
      if (Date.now() > deadline) {
        console.log(`Leo's validators made no block within ${RESTART_LIMIT_MS / 1000} s of their restart`);
        return true;
      }
      const height = await rest(ENDPOINT, 'block/height/latest');
      return height > (openedAt ??= height);
    });
  }

  async stop() {
    this.server.kill('SIGTERM');
    await this.server;
  }

  /** With nothing to do it ends in an error. */
  deploy() {
    return this.run(['deploy', ...SEND], { reject: false });
  }

  /** From outside the workspace, so that it takes the program from the chain and compiles nothing. */
  execute(program, name, inputs) {
    const args = ['execute', `${program}.aleo::${name}`, ...inputs, '--broadcast', '-y', '--skip-execute-proof'];
    return this.run(args, { cwd: this.storage });
  }

  changeRegistry() {
    const source = join(this.workspace, 'venue_registry/src/main.leo');
    writeFileSync(
      source,
      readFileSync(source, 'utf8').replace('    @admin', '    fn version() -> u8 { return 2u8; }\n\n    @admin'),
    );
  }

  upgrade() {
    return this.run(['upgrade', ...SEND], { cwd: join(this.workspace, 'venue_registry') });
  }
}
