import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

// Nothing of the developer's own set-up may reach a test: not their settings, their Leo, or their Docker daemon.
for (const name of Object.keys(process.env)) {
  if (
    /^(ALEO_DEVNET_|DOCKER_|CONSENSUS_VERSION_HEIGHTS|DEBUG|FORCE_COLOR|NO_COLOR|TMUX|NODE_EXTRA_CA_CERTS)/.test(name)
  )
    Reflect.deleteProperty(process.env, name);
}
Object.assign(process.env, {
  ALEO_DEVNET_CACHE_DIR: process.env.TEST_CACHE_DIR,
  ALEO_DEVNET_OFFLINE: '1',
  DOCKER_HOST: process.env.TEST_DOCKER_HOST ?? `unix://${process.env.TEST_CACHE_DIR}/no-daemon.sock`,
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => process.env.TEST_ENGINE === 'leo' || !existsSync(join(folder, 'leo')))
    .join(delimiter),
});
