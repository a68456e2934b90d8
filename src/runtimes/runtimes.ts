import type { RuntimeKind } from '../config/options.js';
import { docker } from './docker/runtime.js';
import { processes } from './process/runtime.js';
import type { Runtime } from './runtime.js';
import { swarm } from './swarm/runtime.js';

export const RUNTIME_BY_KIND: Record<RuntimeKind, Runtime> = { process: processes, docker, swarm };
