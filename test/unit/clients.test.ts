import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { ChainClient } from '../../src/chain/client.js';
import { addNode } from '../../src/supervisor/membership.js';
import { Recovery } from '../../src/supervisor/recovery.js';
import { serve } from '../support/public-api.js';
import { sandbox } from '../support/sandbox.js';

const [VALIDATOR, CLIENT] = ['127.0.0.1:4133', '127.0.0.1:4136'];
const clientOf = ({ endpoint }) => ChainClient.forNode(endpoint, 'testnet', {});
const running = (name, facts) => ({ name, role: name.split('-')[0], state: 'running', restarts: 0, pid: 1, ...facts });

/** Stands in for a node. `answer` gives the value of a route, or undefined if the node lacks it. */
function serveNode(answer) {
  return serve((request, response) => {
    const value = answer(request.url.split('/testnet/')[1]);
    response.writeHead(value === undefined ? 404 : 200).end(JSON.stringify(value));
  });
}

describe('a client that stands at block 94', () => {
  /** Checks every 3 s for a minute, and gives the second and the reason of the first restart. */
  async function firstRestart({ peers, heights, tip = 98 }) {
    const routes = { 'connections/p2p/all/metrics': peers && Object.entries(peers), 'sync/peers': heights };
    const endpoint = await serveNode((route) => routes[route]);
    const statuses = [running('validator-3', { height: tip }), running('client-0', { height: 94, endpoint })];
    let [second, restart] = [0, undefined];
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => second * 1000);
    onTestFinished(() => clock.mockRestore());
    const recovery = new Recovery({
      plan: { restart: true },
      progress: { current: { phase: 'ready' } },
      health: { probe: async () => statuses, clientOf },
      nodes: { named: (name) => ({ replaceHung: (ending) => (restart ??= `${second} s: ${name}, ${ending}`) }) },
    });
    for (; second <= 60; second += 3) await recovery.restartHungNodes();
    return restart;
  }

  test.each([
    ['its only validator', { [VALIDATOR]: 'Validator' }, {}],
    ['its validator, though another client has', { [VALIDATOR]: 'Validator', [CLIENT]: 'Client' }, { [CLIENT]: 94 }],
  ])('is restarted at the second look if no height has come from %s', async (_, peers, heights) => {
    expect(await firstRestart({ peers, heights })).toBe('3 s: client-0, no news from its validators since block 94');
  });

  test.each([
    ['one validator of two is heard', { [VALIDATOR]: 'Validator', '127.0.0.1:4130': 'Validator' }, { [VALIDATOR]: 98 }],
    ['it has no validator to hear', {}, {}],
    ['it does not say whom it hears', undefined, undefined],
  ])('gets the time of any other node if %s', async (_, peers, heights) => {
    expect(await firstRestart({ peers, heights })).toBe('42 s: client-0, a hang at block 94');
  });

  test('is left alone while it lacks one block, which snarkOS does not fetch', async () => {
    const heard = { peers: { [VALIDATOR]: 'Validator' }, heights: { [VALIDATOR]: 95 } };
    expect(await firstRestart({ ...heard, tip: 95 })).toBeUndefined();
  });
});

test('a new client starts only when its validator has dialled, however early that one answers', async () => {
  const box = sandbox();
  const steps = [];
  const peerCounts = [undefined, 0, 0, 3];
  const endpoint = await serveNode((route) => {
    if (route !== 'connections/p2p/count') return 9;
    steps.push(`${peerCounts[0] ?? 'no'} peers`);
    return peerCounts.shift();
  });
  const supervised = (name, index) => ({
    id: { name, role: name.split('-')[0], index },
    state: 'running',
    perform: async (action) => void steps.push(`${action} ${name}`),
    whileFrozen: (work) => work(),
  });
  const validators = [0, 1, 2, 3, 4].map((index) => supervised(`validator-${index}`, index));
  const client = supervised('client-0', 5);
  const statuses = () => validators.map(({ id }) => running(id.name, { height: 9, endpoint }));
  const inTurn = { run: (work) => work() };
  const network = {
    plan: { manifest: { validators: 4 } },
    folder: { chainOf: (name) => box.path(name) },
    ports: { gateway: endpoint },
    links: {},
    changes: inTurn,
    progress: { stopping: new AbortController() },
    chain: { recent: { settle: async () => undefined }, pool: { queue: inTurn, read: async () => new Map() } },
    health: { probe: async () => statuses(), lastKnown: statuses, clientOf },
    nodes: {
      list: validators,
      ids: [],
      setMembers: async () => undefined,
      named: (name) => [...validators, client].find(({ id }) => id.name === name),
    },
  };
  await addNode(network, client.id);
  expect(steps).toEqual(['restart validator-3', 'no peers', '0 peers', '0 peers', '3 peers', 'start client-0']);
});
