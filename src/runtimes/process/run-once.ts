import type { RunOnce } from '../../config/placement.js';

export const RUN_ONCE_TIMEOUT_MS = 15_000;

export function runBinaryOnce(binary: string): RunOnce {
  return async (scratchDir, invoke) => {
    const { execa } = await import('execa');
    const { args, env } = invoke(scratchDir);
    const result = await execa(binary, args, {
      cwd: scratchDir,
      env,
      all: true,
      stdin: 'ignore',
      reject: false,
      timeout: RUN_ONCE_TIMEOUT_MS,
      killSignal: 'SIGKILL',
    });
    return result.all || result.shortMessage || '';
  };
}
