import { fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';

/** The SDK's clients of the prover and the scanner, in a process of their own since the SDK replaces globals. */
export class SdkClients {
  #child;
  #waiting = new Map();
  #sent = 0;

  constructor({ endpoint, consensusHeights }, execArgv = []) {
    const script = fileURLToPath(new URL('sdk-clients-process.js', import.meta.url));
    const stdio = ['ignore', 'ignore', 'inherit', 'ipc'];
    this.#child = fork(script, [endpoint, consensusHeights.join()], { execArgv, stdio, serialization: 'advanced' });
    this.#child.on('message', ({ id, ...answer }) => this.#waiting.get(id)(answer));
    this.#child.on('exit', (code) =>
      this.#waiting.forEach((settle) => settle({ error: `The SDK ended with ${code}` })),
    );
  }

  /** Runs one of the jobs in sdk-clients-process.js. */
  async run(job, ...parameters) {
    const id = this.#sent++;
    const { result, error } = await new Promise((resolve) => {
      this.#waiting.set(id, resolve);
      this.#child.send({ id, job, parameters });
    });
    if (error !== undefined) throw new Error(error);
    return result;
  }

  /** Calls a method of an account's RecordScanner. */
  scanner({ privateKey }, method, ...parameters) {
    return this.run('scanner', privateKey, method, parameters);
  }

  close() {
    this.#child.kill('SIGKILL');
  }
}
