import { delimiter, join } from 'node:path';
import { ROOT } from './sandbox.js';

/** Writes a snarkOS with a fault, and gives the flags that start four validators of it. */
export function standInSnarkos(box, fault) {
  const script = `#!/bin/sh\nexec "${process.execPath}" "${join(ROOT, 'test/support/stand-in-snarkos.js')}" ${fault} "$@"\n`;
  box.write({ [`snarkos-${fault}`]: script }, 0o755);
  return `--snarkos ./snarkos-${fault} --validators 4 --cold --no-warm-builder`;
}

/** Puts shell scripts on the PATH, and gives that PATH. */
export function standInTools(box, tools) {
  box.write(
    Object.fromEntries(Object.entries(tools).map(([name, body]) => [`tools/${name}`, `#!/bin/sh\n${body}\n`])),
    0o755,
  );
  return box.path('tools') + delimiter + process.env.PATH;
}

/** Puts a stand-in for Leo 4.4.6 on the PATH, and gives that PATH. */
export function standInLeo(box) {
  return standInTools(box, { leo: `exec "${process.execPath}" "${join(ROOT, 'test/support/stand-in-leo.js')}" "$@"` });
}
