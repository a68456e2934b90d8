import type { RuntimeKind } from '../config/options.js';
import { ProcessRuntime } from './process/runtime.js';
import type { Runtime, RuntimeSettings } from './runtime.js';

export async function createRuntime(kind: RuntimeKind, settings: RuntimeSettings): Promise<Runtime> {
  return kind === 'process'
    ? new ProcessRuntime(settings)
    : new (await import('./docker/runtime.js')).DockerRuntime(settings);
}
