import { expect, test } from 'vitest';
import { findDaemon } from '../../src/runtimes/docker/find-daemon.js';
import { connectTo } from '../../src/runtimes/swarm/connection.js';
import { assignedHost, availableHosts } from '../../src/runtimes/swarm/hosts.js';
import { choosePorts, FIRST_PORTS } from '../../src/runtimes/swarm/ports.js';

const placed = (...taken) =>
  taken.map((ports, index) => ({
    node: { name: `validator-${index}`, index },
    hostName: `host${index}`,
    takenPorts: new Set(ports),
  }));

test("a range moves only for a port that is taken on that node's own host, or reserved by another network", () => {
  expect(choosePorts(placed([4131], [4130]), FIRST_PORTS, {}, [])).toEqual(FIRST_PORTS);
  expect(choosePorts(placed([], [4131]), FIRST_PORTS, {}, [5001, 5010])).toEqual({
    ...FIRST_PORTS,
    node: 4140,
    bft: 5020,
  });
});

test('a named range is kept or refused, and the others make way for it', () => {
  expect(choosePorts(placed([], []), FIRST_PORTS, { bft: 4131 }, [])).toMatchObject({ bft: 4131, node: 4140 });
  expect(() => choosePorts(placed([], [7001]), FIRST_PORTS, { bft: 7000 }, [])).toThrow(
    'Port 7001 is taken on host1, where validator-1 needs it',
  );
  expect(() => choosePorts(placed([], []), FIRST_PORTS, { bft: 65535 }, [])).toThrow('past 65535');
});

test('hosts are chosen by a key or a value, and never when they take no work', () => {
  const hosts = [
    { id: '1', name: 'a', labels: { rack: 'x' } },
    { id: '2', name: 'b', labels: { rack: 'y' }, trouble: 'is down' },
    { id: '3', name: 'c', labels: {} },
  ];
  const names = (label) => availableHosts(hosts, label).map(({ name }) => name);
  expect([names(), names('rack'), names('rack=x')]).toEqual([['a', 'c'], ['a'], ['a']]);
  expect(() => names('rack=y')).toThrow('b is down');
  expect(() => assignedHost(hosts, 'validator-2', { hostId: '4', hostName: 'd' })).toThrow(
    'd, which holds the ledger of validator-2, has left the swarm',
  );
});

test("a manager's address takes TLS from the environment, and a wrong one is refused", () => {
  const env = { DOCKER_HOST: 'tcp://manager:2376', HOME: '/home/me' };
  expect(findDaemon(env).tls).toBeUndefined();
  expect(findDaemon({ ...env, DOCKER_TLS_VERIFY: '1' }).tls).toEqual({ folder: '/home/me/.docker', verify: true });
  expect(() => connectTo({ host: 'manager' })).toThrow('not the address of a Docker daemon');
  expect(() => connectTo({ host: env.DOCKER_HOST, tls: { folder: 'certs', verify: true } })).toThrow('"certs"');
});
