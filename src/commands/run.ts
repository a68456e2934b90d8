import { Flags } from '@oclif/core';
import { optional, positionals } from '../cli/arguments.js';
import { BaseCommand, STOP_SIGNALS } from '../cli/base-command.js';
import { flagsOf } from '../cli/flags.js';
import { networkFlags } from '../cli/network-flags.js';
import { DevnetError } from '../errors.js';
import { Devnet } from '../index.js';
import { runOptions } from '../run/run.js';
import { startOptions } from '../start/options.js';
import { failed } from '../ui/messages.js';
import { costLines } from '../ui/reports/costs.js';
import { applyLines } from '../ui/reports/deploy.js';

/** oclif would take the `--` before the command for the value of a flag that lacks one. */
function assertLastFlagHasValue(argv: string[], flags: Record<string, { type: string }>): void {
  const [, name = ''] = /^--(.+)/.exec(argv[argv.indexOf('--') - 1] ?? '') ?? [];
  if (flags[name]?.type !== 'option') return;
  const subject = name === 'costs' ? 'The file of costs' : `The value of --${name}`;
  throw new DevnetError('USAGE', `${subject} is not named`, [`give it between --${name} and --`]);
}

export default class Run extends BaseCommand {
  static override summary = 'Run a command against a throwaway network, and return its exit code';
  static override examples = [
    '<%= config.bin %> run --deploy . -- npm test',
    '<%= config.bin %> run --watch --deploy . -- ./check.sh',
    '<%= config.bin %> run --apply devnet.yaml --junit report.xml',
    '<%= config.bin %> run --deploy . --costs costs.json --costs-check -- npm test',
  ];
  static override args = { command: optional('The command and its arguments, after --') };
  static override flags = { ...networkFlags, ...flagsOf(runOptions), tmux: Flags.boolean({ hidden: true }) };
  static override strict = false;

  protected override get yieldsStdout(): boolean {
    return true;
  }

  async run(): Promise<void> {
    assertLastFlagHasValue(this.argv, Run.flags);
    const { raw, flags } = await this.parse(Run);
    if (flags.tmux)
      throw new DevnetError('USAGE', '--tmux needs a network that stays', ['use `aleo-devnet start --tmux`']);
    let signalCommand: ((signal: NodeJS.Signals) => void) | undefined;
    for (const signal of STOP_SIGNALS) process.on(signal, () => signalCommand?.(signal));
    const report = await Devnet.run({
      ...this.optionsFor({ options: { ...startOptions, ...runOptions } }, flags),
      ...{ name: flags.name, storage: flags.storage, command: positionals(raw), reserveStdout: flags.json },
      beforeCommand: () => this.settle(),
      onSpawn: (send) => (signalCommand = send),
      onRound: (round) => this.reportRound(round),
    });
    process.exitCode = report.exitCode;
    const kept = report.artifacts
      ? failed(`The command ended with ${report.exitCode}; logs and a summary are in ${report.artifacts}`)
      : [];
    const steps = report.steps ? applyLines({ steps: report.steps }) : [];
    await this.report(report, [], [...steps, ...(report.costs ? costLines(report.costs) : []), ...kept]);
  }
}
