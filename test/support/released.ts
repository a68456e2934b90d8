import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { extract } from 'tar';
import { expect, test } from 'vitest';
import { ACCOUNTS, ownPorts, ROOT, sandbox } from './sandbox.js';

/** What release 0.1.0 stored after one sale of the sample. Never make these files again. */
export const RELEASED = join(ROOT, 'test/fixtures/released/0.1.0');

async function expectGoesOn(box, name, flags, from) {
  const started = await box.json(`start --detach --no-warm-builder --name ${name} ${ownPorts().flags} ${flags}`.trim());
  expect(started).toMatchObject({ from, state: 'ready', consensusVersion: 19 });
  const net = await box.open({ name });
  const state = async () => [
    await net.mapping('box_office', 'takings', '1u32'),
    ...(await net.view('venue_registry', 'seats_left', ['1u32'])),
  ];

  expect(await state()).toEqual(['110u64', '4u32']);
  await net.execute('box_office', 'sell', [ACCOUNTS[1].address, '1u32']);
  expect(await state()).toEqual(['220u64', '3u32']);
}

export function testReleased(name) {
  test(`the released network "${name}" opens, shows its state and takes a call`, async () => {
    const box = sandbox();
    await extract({ file: join(RELEASED, 'networks.tar.gz'), cwd: box.dir, preserveOwner: false });
    expect(await box.json(`status --name ${name}`)).toMatchObject({ state: 'stopped', height: expect.any(Number) });
    await expectGoesOn(box, name, '', 'stored');
  });

  test(`the released snapshot "${name}" opens, shows its state and takes a call`, async () => {
    const box = sandbox();
    cpSync(join(RELEASED, `${name}.snapshot`), box.path('old.snapshot'));
    await expectGoesOn(box, name, '--snapshot old.snapshot', 'snapshot');
  });
}
