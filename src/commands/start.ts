import { Flags } from '@oclif/core';
import { BaseCommand } from '../cli/base-command.js';
import { printJson } from '../cli/json.js';
import { networkFlags } from '../cli/network-flags.js';
import { hasCode } from '../errors.js';
import { Devnet, type NetworkStatus, type StartOptions } from '../index.js';
import { startOptions } from '../start/options.js';
import { settlesWithin } from '../support/async.js';
import { quoteForShell } from '../support/words.js';
import { done, notice } from '../ui/messages.js';
import { showNetwork } from '../ui/monitor.js';
import { deployLines } from '../ui/reports/deploy.js';
import { cleanLines, statusLines } from '../ui/reports/network.js';
import { print } from '../ui/text.js';

export default class Start extends BaseCommand {
  static override summary = 'Start or resume a network, and wait until it is ready';
  static override examples = [
    '<%= config.bin %> start --deploy .',
    '<%= config.bin %> start --detach --validators 4 --consensus-heights v19=100',
  ];
  static override flags = {
    ...networkFlags,
    detach: Flags.boolean({ char: 'd', summary: 'Return once ready, and leave the network running' }),
    watch: Flags.boolean({ exclusive: ['detach', 'tmux'], summary: 'Upgrade the programs in place after each save' }),
    'clean-only': Flags.boolean({ summary: 'Remove the stored network, and start nothing' }),
  };

  async run(): Promise<void> {
    const { flags } = await this.parse(Start);
    if (flags['clean-only']) return this.cleanOnly(await this.open(flags));
    const tmux = flags.tmux ? await import('../ui/tmux.js') : undefined;
    tmux?.assertTmuxInstalled();

    const detach = flags.detach || flags.tmux;
    const { name, storage } = flags;
    const options = { ...this.optionsFor({ options: startOptions }, flags), name, storage, detach, throwaway: false };
    // A chain that exists may hold older versions, which the watch then upgrades.
    const devnet = await Devnet.start({ ...options, deployOnlyIfFresh: flags.watch });
    try {
      const socket = await tmux?.openTmux(devnet);
      const status = await devnet.status();
      const { from, programs = [] } = devnet.started ?? {};
      const isBlocked = programs.some((program) => program.action === 'blocked');
      const deployed = programs.length > 0 && !isBlocked ? deployLines(programs) : [];
      const attach = socket ? notice(`Attach with: tmux -S ${quoteForShell(socket)} attach`) : [];
      if (flags.watch) return await this.follow(devnet, status, options);
      await this.report({ ...status, from, programs, tmuxSocket: socket }, [
        ...deployed,
        ...statusLines(status),
        ...attach,
      ]);
      if (socket && !flags.detach && !flags.json && process.stdout.isTTY) await tmux?.attachTmux(socket);
      if (!detach) await this.stay(devnet, status.height ?? 0);
    } finally {
      await devnet[Symbol.asyncDispose]();
    }
  }

  /** In the foreground: until Ctrl+C, or until someone stops the network. */
  private async stay(devnet: Devnet, afterHeight: number): Promise<void> {
    const ownsNetwork = devnet.started?.from !== 'running';
    const left = new AbortController();
    const signal = AbortSignal.any([this.whileRead, left.signal]);
    const stopped = devnet
      .stopped({ signal })
      .catch((error: unknown) => (hasCode(error, 'ABORTED') ? undefined : error));
    if (!this.wantsJson) {
      print(process.stderr, notice(ownsNetwork ? 'Ctrl+C stops the network' : 'Ctrl+C leaves the network running'));
      await showNetwork(devnet, { signal, ownsNetwork, lines: { rounds: false, logs: false, afterHeight } });
      // A network that went away by itself gets a moment to be found stopped, or crashed.
      await settlesWithin(stopped, 300);
      left.abort();
    }
    const failure = await stopped;
    if (failure) throw failure;
    await devnet[Symbol.asyncDispose]();
    if (ownsNetwork) print(process.stderr, done(`Stopped ${devnet.name}; its chain is kept`));
  }

  private async follow(devnet: Devnet, status: NetworkStatus, options: StartOptions): Promise<void> {
    const { deploy, skip, substitute, rename, from } = options;
    await this.settle();
    if (this.wantsJson) printJson(status, 0);
    else print(process.stdout, statusLines(status));
    const stopped = new AbortController();
    const signal = AbortSignal.any([this.call.signal, stopped.signal]);
    const ending = devnet
      .stopped({ signal })
      .catch((error: unknown) => (hasCode(error, 'ABORTED') ? undefined : error))
      .finally(() => stopped.abort());
    try {
      for await (const round of devnet.watch(deploy, { skip, substitute, rename, from, ...this.call, signal }))
        await this.reportRound(round);
    } finally {
      stopped.abort();
    }
    const failure = await ending;
    if (failure) throw failure;
  }

  private async cleanOnly(devnet: Devnet): Promise<void> {
    const removed = await devnet.clean();
    await this.report({ name: devnet.name, removed }, cleanLines(devnet.name, removed));
  }
}
