import { run, settings, type Errors } from '@oclif/core';
import { redactDebugOutput } from '../diagnostics/debug.js';
import { DevnetError, isError, systemCode } from '../errors.js';
import { packagePath } from '../support/files.js';
import { nearest, redactKeys } from '../support/words.js';
import { errorLines } from '../ui/messages.js';
import { print } from '../ui/text.js';
import { asksForJson, printJson } from './json.js';

const NO_SUCH_COMMAND = 127;

/** This goes by shape, since oclif's plugins bring their own copy of its classes. */
function isOclifError(error: unknown): error is Errors.CLIError {
  return isError(error) && 'oclif' in error;
}

/** For flags that do not exist, the nearest that do. */
function flagsMeant(error: Errors.CLIError): string[] {
  const { flags = [], parse } = error as { flags?: unknown[]; parse?: { input?: { flags?: object } } };
  const known = Object.keys(parse?.input?.flags ?? {}).map((name) => `--${name}`);
  const guesses = flags.map((flag) =>
    typeof flag === 'string' ? nearest(flag.replace(/=.*/s, ''), known) : undefined,
  );
  return guesses.flatMap((guess) => (guess ? `did you mean ${guess}?` : []));
}

function toDevnetError(error: unknown, [command]: string[]): DevnetError {
  if (!isOclifError(error)) return DevnetError.from(error);
  if (error.oclif.exit === NO_SUCH_COMMAND) {
    return new DevnetError('USAGE', `There is no such command: ${command}`, ['`aleo-devnet --help` lists them']);
  }
  const message = error.message.replace(/\s*See more help with --help/g, '').replace(/\s*\n\s*/g, ' ');
  return new DevnetError('USAGE', redactKeys(message), [
    ...flagsMeant(error),
    'add --help to see the commands and their flags',
  ]);
}

/** Runs a command, and turns any failure into one message or one JSON document, and an exit code. */
export async function main(argv: string[]): Promise<void> {
  settings.enableAutoTranspile = false;
  redactDebugOutput();
  // A reader that goes away, as `head` does, must not cut work short. Output that is lost otherwise is a failure.
  process.stderr.removeAllListeners('error').on('error', () => undefined);
  process.stdout.removeAllListeners('error').on('error', (error) => {
    if (systemCode(error) !== 'EPIPE') process.exitCode ||= 1;
  });

  try {
    await run(argv, packagePath());
  } catch (thrown) {
    if (isOclifError(thrown) && thrown.code === 'EEXIT') return void (process.exitCode = thrown.oclif.exit);
    const error = toDevnetError(thrown, argv);
    if (asksForJson(argv))
      printJson({ ...error.details, error }, argv[0] === 'monitor' || argv.includes('--watch') ? 0 : 2);
    else print(process.stderr, errorLines(error));
    // An interrupted command has set its own, as a shell would.
    if (error.code !== 'ABORTED') process.exitCode = error.exitCode;
  }
}
