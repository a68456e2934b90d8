import { existsSync, readdirSync, realpathSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

// Inode numbers would not do: some disks that ignore case give each spelling its own.

function folded(name: string): string {
  return name.normalize().toLowerCase();
}

function listed(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}

/** Spells a name as its folder does. On a disk that ignores case, `Foo` is the `foo` that is there already. */
export function storedSpelling(folder: string, name: string): string {
  const names = existsSync(join(folder, name)) ? listed(folder) : [];
  return names.includes(name) ? name : (names.find((each) => folded(each) === folded(name)) ?? name);
}

function storedPath(path: string): string {
  const parent = dirname(path);
  return parent === path ? path : join(storedPath(parent), storedSpelling(parent, basename(path)));
}

/** Whether two paths lead to one file or folder, through links or as two spellings on a disk that ignores case. */
export function isSameFile(one: string, other: string): boolean {
  if (one === other) return true;
  return existsSync(one) && existsSync(other) && storedPath(realpathSync(one)) === storedPath(realpathSync(other));
}
