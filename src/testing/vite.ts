// The entry `aleo-devnet/vite`.
import type { ServerResponse } from 'node:http';
import { resolve } from 'node:path';
import type { Logger, Plugin, ResolvedConfig } from 'vite';
import type { ProgressEvent } from '../events.js';
import { DevnetError, type StartOptions } from '../index.js';
import { startOptions } from '../start/options.js';
import { assertOptions } from '../support/options.js';
import { errorLines } from '../ui/messages.js';
import { paint } from '../ui/text.js';
import { ServerNetwork } from './server-network.js';
import { WALLET_PATH_IN_VITE, type WalletOptions } from './wallet-script.js';

export type DevnetPluginOptions = StartOptions & WalletOptions;

const PREFIX = '[aleo-devnet]';

function textOf(error: unknown): string {
  const rows = errorLines(DevnetError.from(error)).map((line) => paint(line, 'plain'));
  return `${PREFIX} ${rows.join('\n')}`;
}

function logProgress(logger: Logger, event: ProgressEvent): void {
  if (event.type === 'phase') logger.info(`${PREFIX} ${event.title}`);
  if (event.type === 'notice') logger.info(`${PREFIX} ${event.message}`);
  if (event.type === 'warning') logger.warn(`${PREFIX} ${event.message}`);
}

/** Vitest runs on a dev server, and some frameworks open one during a build. */
function isForDevelopment({ isProduction, plugins }: ResolvedConfig): boolean {
  return !isProduction && !plugins.some(({ name }) => /^vitest(:|$)/.test(name));
}

async function serveWallet(network: ServerNetwork, logger: Logger, response: ServerResponse): Promise<void> {
  const script = await network.walletScript().catch((error: unknown) => {
    logger.error(textOf(error));
    return `console.error(${JSON.stringify(textOf(error))});`;
  });
  response.writeHead(200, { 'content-type': 'text/javascript; charset=utf-8', 'cache-control': 'no-store' });
  response.end(script);
}

/**
 * Makes a Vite plugin that starts the project's network, or joins it, and loads the development wallet before each
 * page's code. It stops only a network that it started. It does nothing in a build, in a preview or under vitest.
 * Paths in `options` start from Vite's root.
 * @throws What `Devnet.start` does, as the dev server starts.
 * @example export default { plugins: [devnet({ deploy: ['../programs'] })] };
 */
export function devnet(options: DevnetPluginOptions = {}): Plugin {
  assertOptions(options, [...Object.keys(startOptions), 'account']);
  // One plugin object may outlive a restart. Its servers then close in the order in which they were made.
  const networks: ServerNetwork[] = [];
  return {
    name: 'aleo-devnet',
    apply: 'serve',
    // A node writes to its ledger and its log all the time.
    config: ({ server }) => (server?.watch === null ? {} : { server: { watch: { ignored: ['**/.devnet/**'] } } }),

    async configureServer({ config, middlewares }) {
      if (!isForDevelopment(config)) return;
      const network = new ServerNetwork({
        onProgress: (event) => logProgress(config.logger, event),
        ...options,
        cwd: resolve(config.root, options.cwd ?? '.'),
      });
      // Playwright's tests bring their own networks, and a server inside another program may never serve a page.
      const waitsForPage = process.env.PLAYWRIGHT_TEST || config.server.middlewareMode;
      try {
        if (!waitsForPage) await network.walletScript();
      } catch (error) {
        await network.release();
        // Vite prints the stack of a failed start, and the message of a failed restart.
        throw Object.assign(DevnetError.from(error), { message: textOf(error), stack: textOf(error) });
      }
      networks.push(network);
      middlewares.use((request, response, next) => {
        if (request.url?.split('?')[0]?.endsWith(WALLET_PATH_IN_VITE))
          void serveWallet(network, config.logger, response);
        else next();
      });
    },

    transformIndexHtml: {
      order: 'post',
      handler(_html, { server }) {
        if (!server || !isForDevelopment(server.config)) return [];
        const src = server.config.base.replace(/\/$/, '') + WALLET_PATH_IN_VITE;
        return [{ tag: 'script', attrs: { src }, injectTo: 'head-prepend' }];
      },
    },

    async buildEnd() {
      // A dev server calls this as it closes. Before Vite 6 it had no environments.
      if ((this.environment?.name ?? 'client') === 'client') await networks.shift()?.release();
    },
  };
}
