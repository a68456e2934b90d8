import { expect, test } from 'vitest';
import { program } from '../support/programs.js';
import { sandbox, summary } from '../support/sandbox.js';

test('a start leaves out what it is told to skip, from genesis, from the cache and on its stored chain', async () => {
  const box = sandbox().withOwnCache();
  box.write({
    'wanted_program.aleo': program('wanted_program'),
    'unwanted_one.aleo': program('unwanted_one'),
    'unwanted_old.aleo': program('unwanted_old', { guard: null }),
    'devnet.yaml':
      'deploy: [wanted_program.aleo, unwanted_one.aleo, unwanted_old.aleo]\nskip: [unwanted_one, unwanted_old]',
  });
  async function start(flags = '') {
    const started = await box.json(`start --detach --no-warm-builder ${flags}`.trim());
    const net = await box.open();
    const editions = await Promise.all(['wanted_program', 'unwanted_one', 'unwanted_old'].map((id) => net.edition(id)));
    await net.stop();
    return { from: started.from, editions, plan: summary(started) };
  }

  const first = await start();
  expect(first).toMatchObject({ from: 'genesis', editions: [0, null, null] });
  expect(first.plan).toContain('unwanted_one.aleo skip null');
  expect(await start()).toMatchObject({ from: 'stored', editions: [0, null, null] });
  expect(await start('--clear-storage')).toEqual({ ...first, from: 'cache' });
  expect((await start('--clear-storage --skip unwanted_old.aleo')).editions).toEqual([0, 0, null]);
});
