const PRELOAD = `import os from 'node:os';
import { syncBuiltinESMExports } from 'node:module';
os.hostname = () => 'on-another-network.local';
syncBuiltinESMExports();`;

/** Options for a command that runs after the machine's hostname has changed. */
export const RENAMED_MACHINE = {
  env: { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(PRELOAD)}` },
};

/** Makes a record what earlier releases wrote, which named no owner. */
export function dropOwner(box, file) {
  box.write({ [file]: { ...JSON.parse(box.read(file)), owner: undefined } });
}
