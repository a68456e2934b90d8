import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

function identityOf(path: string): string | undefined {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    // Some network disks number no files.
    return ino === 0n ? undefined : `${dev}:${ino}`;
  } catch {
    return undefined;
  }
}

/** Whether two paths lead to one file or folder, as two spellings do on a disk that ignores case. */
export function isSameFile(one: string, other: string): boolean {
  if (one === other) return true;
  const identity = identityOf(one);
  return identity !== undefined && identity === identityOf(other);
}

/** A name as its folder spells it. On a disk that ignores case, `Foo` is the `foo` that is there already. */
export function storedSpelling(folder: string, name: string): string {
  if (identityOf(join(folder, name)) === undefined) return name;
  const stored = readdirSync(folder, { withFileTypes: true }).find(
    (entry) =>
      entry.name.toLowerCase() === name.toLowerCase() &&
      !entry.isSymbolicLink() &&
      isSameFile(join(folder, entry.name), join(folder, name)),
  );
  return stored?.name ?? name;
}
