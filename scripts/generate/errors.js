import { ERROR_CODES } from '../../dist/index.js';
import { code, page, table } from './markdown.js';

export function errorsPage() {
  const rows = Object.entries(ERROR_CODES).map(([name, { exit, meaning }]) => [code(name), exit, meaning]);
  return page(
    'Error codes',
    'Every failure has one of these codes. It is `error.code` in the [output of `--json`](output.md#failures), and `code` on a ' +
      "[`DevnetError`](library.md#errors). A step's [`fails`](devnet-yaml.md#steps-that-must-fail) can name it too. " +
      '[Troubleshooting](troubleshooting.md) says what to do about the common ones.',
    table(
      ['Code', 'Exit code', 'Meaning'],
      rows.sort(([one], [other]) => (one < other ? -1 : 1)),
    ),
  );
}
