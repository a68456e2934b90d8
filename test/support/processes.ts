import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

function fromProc(text) {
  return readdirSync('/proc').flatMap((pid) => {
    try {
      const [command, environment] = ['cmdline', 'environ'].map((file) =>
        readFileSync(`/proc/${Number(pid)}/${file}`, 'utf8'),
      );
      return `${command}${environment}`.includes(text) ? [`${pid} ${command.replaceAll('\0', ' ').trim()}`] : [];
    } catch {
      return [];
    }
  });
}

function ps(flags) {
  const output = execFileSync('ps', [flags, '-o', 'pid=', '-o', 'command='], { encoding: 'utf8', maxBuffer: 1e8 });
  return output.split('\n').map((line) => line.trim());
}

function fromPs(text) {
  // With `e`, each line ends in the environment. That is searched, and kept out of a failing test's output.
  const found = ps('axeww').filter((line) => line.includes(text));
  const pids = new Set(found.map((line) => parseInt(line)));
  return ps('axww').filter((line) => pids.has(parseInt(line)));
}

/** Gives the pid and the command of each living process that has the text in its command or its environment. */
export const processesNaming = process.platform === 'linux' ? fromProc : fromPs;
