import * as z from 'zod';
import { ENGINES, NETWORKS, RUNTIMES } from '../config/options.js';
import type { Manifest } from './manifest.js';

const identityShape = {
  engine: z.enum(ENGINES),
  network: z.enum(NETWORKS),
  validators: z.int().min(0).max(1000),
  consensusHeights: z.array(z.int().min(0)).min(1),
};

export const manifestSchema: z.ZodType<Manifest> = z.object({
  format: z.literal(1),
  ...identityShape,
  clients: z.int().min(0).max(1000),
  runtime: z.enum(RUNTIMES),
  engineVersion: z.string(),
  snarkos: z.string().optional(),
  snarkosVersion: z.string().optional(),
  snarkosFeatures: z.array(z.string()).optional(),
  image: z.string().optional(),
  cpus: z.number().optional(),
  memory: z.number().optional(),
  dockerHost: z.string().optional(),
  ports: z.object({ rest: z.int(), node: z.int(), bft: z.int(), metrics: z.int() }).optional(),
  tip: z.object({ node: z.string(), height: z.int() }).optional(),
  inOrder: z.boolean().optional(),
});

export const snapshotHeaderSchema = z.object({
  format: z.literal(1),
  ...identityShape,
  clients: z.int().min(0).max(1000),
  engineVersion: z.string(),
  height: z.int().min(0).nullable(),
  createdAt: z.string(),
  /** SHA-256 of each file of the ledger. */
  checksums: z.record(z.string().regex(/^\w[\w.-]*$/), z.string()),
  /** What a warm start reports as deployed. */
  programs: z.array(z.unknown()).optional(),
});

/** `snapshot.json`, the first file of a snapshot. */
export type SnapshotHeader = z.infer<typeof snapshotHeaderSchema>;
