export function printJson(document: unknown, indent = 2): void {
  const exact = (_: string, value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);
  process.stdout.write(`${JSON.stringify(document, exact, indent)}\n`);
}

/** This reads the arguments itself, since a failure to parse the flags must be JSON too. What follows `--` is another program's. */
export function asksForJson(argv: string[]): boolean {
  return argv.slice(0, argv.includes('--') ? argv.indexOf('--') : undefined).includes('--json');
}
