import * as z from 'zod';
import { ADDRESS, ENGINES, NETWORKS, RUNTIMES } from '../config/options.js';

const identityShape = {
  engine: z.enum(ENGINES),
  network: z.enum(NETWORKS),
  validators: z.int().min(0).max(1000),
  consensusHeights: z.array(z.int().min(0)).min(1),
};

/**
 * Format 2 is format 1 with `nodes`. Format 3 adds the leo engine, and a ledger that holds its genesis block. Format 4
 * adds a fork and a moved clock, which an older release would drop in silence.
 */
const versionShape = {
  format: z.literal([1, 2, 3, 4]),
  /** Lists all the nodes, once `node add` or `node remove` has made them other than the counts say. */
  nodes: z
    .array(
      z.object({
        name: z.string().regex(/^[a-z]+-\d+$/),
        role: z.enum(['validator', 'client', 'devnode']),
        index: z.int().min(0).max(2000),
      }),
    )
    .min(1)
    .optional(),
};

/** Holds the options that the network's starts were given. An older release ignores it. */
const remembered = z
  .object({
    substitute: z.record(z.string().regex(ADDRESS), z.string().regex(ADDRESS)).optional(),
    literals: z.record(z.string(), z.string()).optional(),
    rename: z.record(z.string(), z.string()).optional(),
  })
  .optional();

export const manifestSchema = z.object({
  ...versionShape,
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
  hostLabel: z.string().optional(),
  dockerHost: z.string().optional(),
  remembered,
  /** A fork reads its origin at this URL, or from this file, or both. */
  fork: z.object({ url: z.string().optional(), file: z.string().optional() }).optional(),
  ports: z.object({ rest: z.int(), node: z.int(), bft: z.int(), metrics: z.int() }).optional(),
  /** This node was furthest when the network last stopped. */
  tip: z.object({ node: z.string(), height: z.int() }).optional(),
  /** The network was stopped, and no node had crashed, so all agree on the block in the making. */
  inOrder: z.boolean().optional(),
});

/** `network.json`: what a network is, whether it runs or not. It keeps the user's choices until they make others. */
export type Manifest = z.infer<typeof manifestSchema>;

export const snapshotHeaderSchema = z.object({
  ...versionShape,
  ...identityShape,
  clients: z.int().min(0).max(1000),
  engineVersion: z.string(),
  height: z.int().min(0).nullable(),
  createdAt: z.string(),
  remembered,
  /** Maps each file of the ledger to its SHA-256. */
  checksums: z.record(z.string().regex(/^\w[\w.-]*$/), z.string()),
  /** A warm start reports these programs as deployed. */
  programs: z.array(z.unknown()).optional(),
});

/** `snapshot.json`, the first file of a snapshot. */
export type SnapshotHeader = z.infer<typeof snapshotHeaderSchema>;
