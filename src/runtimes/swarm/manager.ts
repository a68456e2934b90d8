import type Docker from 'dockerode';
import { DevnetError } from '../../errors.js';
import { dockerError, labelsFor, OWNER_LABEL, ROLE_LABEL } from '../docker/daemon.js';
import { findDaemon, type DaemonAddress } from '../docker/find-daemon.js';
import { newOwner } from '../owner.js';
import { connectTo } from './connection.js';
import type { SwarmRecord } from './record.js';

/** A service runs a node, holds a node's volume, or runs one command on a host. */
export type Role = 'node' | 'volume' | 'job';

interface DaemonInfo {
  Name: string;
  Swarm: {
    NodeID: string;
    LocalNodeState: string;
    ControlAvailable: boolean;
    RemoteManagers?: { Addr: string }[] | null;
    Cluster?: { ID: string };
  };
}

/** Sends one network's requests to a swarm's manager. */
export class Manager {
  /** `adoptOwner` replaces this id with that of a chain which is on the swarm already. */
  owner: string;
  private docker?: Docker;

  constructor(
    readonly address: DaemonAddress,
    readonly folder: string,
  ) {
    this.owner = newOwner(folder);
  }

  get prefix(): string {
    return `aleo-devnet-${this.owner}`;
  }

  /** Prefers the manager that the environment names, then that of the chain, then the usual daemon. */
  static find(folder: string, record?: SwarmRecord): Manager {
    const isNamed = process.env.DOCKER_HOST || process.env.DOCKER_CONTEXT;
    return new Manager(record && !isNamed ? record.manager : findDaemon(), folder);
  }

  /** Runs requests, giving their failures a code. */
  async ask<T>(work: (docker: Docker) => Promise<T>): Promise<T> {
    try {
      return await work((this.docker ??= connectTo(this.address)));
    } catch (error) {
      throw dockerError(error, this.address.host);
    }
  }

  labels(role?: Role): Record<string, string> {
    return { ...labelsFor(this.folder, this.owner), ...(role && { [ROLE_LABEL]: role }) };
  }

  /** Gives a filter that matches only this network's Docker objects. */
  owned(role?: Role): { filters: { label: string[] } } {
    return { filters: { label: [`${OWNER_LABEL}=${this.owner}`, ...(role ? [`${ROLE_LABEL}=${role}`] : [])] } };
  }

  /** Gives the id of the manager's own host, which is the only one whose containers and volumes we can list. */
  async hostId(): Promise<string> {
    return ((await this.ask((docker) => docker.info())) as DaemonInfo).Swarm.NodeID;
  }

  /** Gives the swarm's id. Refuses a daemon that manages no swarm, or another one than the record names. */
  async identify(record?: SwarmRecord): Promise<string> {
    const { Name, Swarm } = (await this.ask((docker) => docker.info())) as DaemonInfo;
    const daemon = `${Name} (${this.address.host})`;
    if (Swarm.LocalNodeState === 'inactive')
      throw new DevnetError('DOCKER_UNAVAILABLE', `${daemon} is not part of a swarm`, [
        'run `docker swarm init` there, and `docker swarm join` on the other hosts',
        "or point DOCKER_HOST at a swarm's manager",
      ]);
    if (Swarm.LocalNodeState === 'active' && !Swarm.ControlAvailable) {
      const managers = Swarm.RemoteManagers?.map(({ Addr }) => Addr.replace(/:\d+$/, '')).join(' or ');
      throw new DevnetError('DOCKER_UNAVAILABLE', `${daemon} is a worker of its swarm, and not a manager`, [
        `point DOCKER_HOST at a manager${managers ? `, on ${managers}` : ''}`,
      ]);
    }
    if (!Swarm.Cluster?.ID)
      throw new DevnetError('DOCKER_UNAVAILABLE', `The swarm of ${daemon} is unavailable (${Swarm.LocalNodeState})`, [
        'see `docker info` there: it may be locked, or have lost most of its managers',
      ]);
    if (record && record.clusterId !== Swarm.Cluster.ID)
      throw new DevnetError('SETTINGS_MISMATCH', `The chain is on another swarm than that of ${daemon}`, [
        `point DOCKER_HOST at its manager, which was ${record.manager.host}; or choose another --name`,
      ]);
    return Swarm.Cluster.ID;
  }
}
