import { SnapshotStore, type SnapshotInfo } from '../network/snapshots/store.js';
import type { CallOptions } from './context.js';
import { controlFor, type Handle } from './handle.js';

async function storeOf(handle: Handle): Promise<SnapshotStore> {
  return new SnapshotStore(handle.folder, (await handle.context()).surroundings.cwd);
}

export async function save(
  handle: Handle,
  name: string,
  options: CallOptions & { force?: boolean } = {},
): Promise<SnapshotInfo> {
  return (await storeOf(handle)).save(name, options.force ?? false, controlFor(handle, options));
}

export async function restore(handle: Handle, name: string, options: CallOptions = {}): Promise<SnapshotInfo> {
  return (await storeOf(handle)).restore(name, controlFor(handle, options));
}

export async function list(handle: Handle, options: CallOptions = {}): Promise<SnapshotInfo[]> {
  return (await storeOf(handle)).list(controlFor(handle, options));
}

export async function remove(handle: Handle, name: string, options: CallOptions = {}): Promise<void> {
  controlFor(handle, options);
  return (await storeOf(handle)).delete(name);
}
