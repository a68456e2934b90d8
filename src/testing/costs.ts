// The entry `aleo-devnet/vitest/costs`. A config file loads it, where vitest itself cannot be imported.
import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { COST_LOG_VARIABLE, createCostLog } from '../costs/cost-log.js';
import { reportCosts, savedCosts, skippedCosts, type CostRequest } from '../costs/report.js';
import { DevnetError } from '../errors.js';
import { assertOptions } from '../support/options.js';
import { errorLines, notice } from '../ui/messages.js';
import { costLines } from '../ui/reports/costs.js';
import { print } from '../ui/text.js';

export interface CostsPluginOptions {
  /** Where the table goes, from vitest's root. */
  file: string;
  /** Fails the run if a cost has risen above the file's, and leaves the file as it is. @default false */
  check?: boolean;
}

/** These are the parts of vitest that the plugin uses, which its versions share. */
export interface CostsPlugin {
  name: string;
  configureVitest(context: { vitest: { config: { root: string; watch: boolean; reporters: unknown[] } } }): void;
}

/** It lives in vitest's main process, which alone knows when all workers have ended, and whether their tests passed. */
class CostReporter {
  private readonly log = join(tmpdir(), `aleo-devnet-costs-${randomUUID()}.log`);

  constructor(private readonly request: CostRequest) {
    // Workers inherit the variable, and their networks read it.
    process.env[COST_LOG_VARIABLE] = this.log;
  }

  onTestRunStart(): void {
    createCostLog(this.log);
    process.once('exit', () => rmSync(this.log, { force: true }));
  }

  async onTestRunEnd(modules: { ok(): boolean }[], errors: unknown[], reason: string): Promise<void> {
    if (reason !== 'passed' || errors.length > 0 || !modules.every((module) => module.ok()))
      return print(process.stderr, notice(skippedCosts(this.request)));
    try {
      print(process.stderr, costLines(await reportCosts(this.request, this.log)));
    } catch (error) {
      print(process.stderr, errorLines(DevnetError.from(error)));
      process.exitCode = 1;
    }
  }
}

/**
 * Makes a vitest plugin that writes what the calls of all workers would cost on a public network, by function.
 * It does nothing in watch mode.
 * @throws `FILE_UNREADABLE`, as vitest starts, if the file is no table of costs, cannot be written, or is missing for a check.
 * @example export default { plugins: [devnetCosts({ file: 'costs.json', check: Boolean(process.env.CI) })] };
 */
export function devnetCosts(options: CostsPluginOptions): CostsPlugin {
  if (typeof options?.file !== 'string' || options.file === '')
    throw new DevnetError('USAGE', "devnetCosts needs a file. Write devnetCosts({ file: 'costs.json' })");
  assertOptions(options, ['file', 'check']);
  return {
    name: 'aleo-devnet:costs',
    configureVitest({ vitest: { config } }) {
      if (config.watch) return print(process.stderr, notice('Costs are not counted in watch mode; use `vitest run`'));
      // Each project that has the plugin calls this, and they share one table.
      if (config.reporters.some((reporter) => reporter?.constructor.name === CostReporter.name)) return;
      const request = { file: resolve(config.root, options.file), check: Boolean(options.check) };
      savedCosts(request);
      config.reporters.push(new CostReporter(request));
    },
  };
}
