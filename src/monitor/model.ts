import type { LoadProgress } from '../events.js';
import type { NetworkStatus } from '../health/status.js';
import type { BlockSummary, MonitorEvent, NodeDetails, ProgramSummary, TransactionSummary } from './events.js';
import { withProposalFact, type Proposal } from './proposals.js';
import { withBlock, withRoundFact, type Rounds } from './rounds.js';

const KEPT_BLOCKS = 200;
const KEPT_TRANSACTIONS = 500;
const KEPT_LOAD_SAMPLES = 300;

/** One second of a load. */
export interface LoadSample {
  rate: number;
  p95: number;
  memoryPool: number;
}

/** Holds all that the dashboard shows but the logs. Only its list of programs grows without bound. */
export interface MonitorModel {
  status?: NetworkStatus;
  details: Record<string, NodeDetails>;
  memoryPool: string[];
  rounds: Rounds;
  proposals: Record<string, Proposal>;
  /** Blocks and transactions are listed newest first. */
  blocks: BlockSummary[];
  transactions: TransactionSummary[];
  programs: Record<string, ProgramSummary>;
  /** This is set only while a load runs. `loadHistory` has its oldest sample first. */
  load?: LoadProgress;
  loadHistory: LoadSample[];
}

/** Gives the model that `reduce` begins with. */
export function emptyModel(): MonitorModel {
  return {
    details: {},
    memoryPool: [],
    rounds: new Map(),
    proposals: {},
    blocks: [],
    transactions: [],
    programs: {},
    loadHistory: [],
  };
}

function withTransactions(model: MonitorModel, added: TransactionSummary[]): TransactionSummary[] {
  if (added.length === 0) return model.transactions;
  return [...added, ...model.transactions].sort((one, other) => other.height - one.height).slice(0, KEPT_TRANSACTIONS);
}

function withLoad(model: MonitorModel, load: LoadProgress | null): MonitorModel {
  if (!load) return { ...model, load: undefined, loadHistory: [] };
  const sample = { rate: load.rate, p95: load.latency?.p95 ?? 0, memoryPool: model.memoryPool.length };
  return { ...model, load, loadHistory: [...model.loadHistory, sample].slice(-KEPT_LOAD_SAMPLES) };
}

/** Gives the model after an event, without changing the old one. An event that does not matter gives the same. */
export function reduce(model: MonitorModel, event: MonitorEvent): MonitorModel {
  switch (event.type) {
    case 'status':
      return { ...model, status: event.status };
    case 'details':
      return { ...model, details: event.nodes, memoryPool: event.memoryPool };
    case 'block':
      return {
        ...model,
        rounds: withBlock(model.rounds, event.block, model.blocks[0]),
        blocks: [event.block, ...model.blocks].slice(0, KEPT_BLOCKS),
        transactions: withTransactions(model, event.block.transactions),
      };
    case 'transaction':
      return { ...model, transactions: withTransactions(model, [event.transaction]) };
    case 'program': {
      const { program } = event;
      const isNewest = program.edition >= (model.programs[program.id]?.edition ?? 0);
      return isNewest ? { ...model, programs: { ...model.programs, [program.id]: program } } : model;
    }
    case 'consensus': {
      const proposal = withProposalFact(model.proposals[event.node], event);
      const proposals = proposal ? { ...model.proposals, [event.node]: proposal } : model.proposals;
      return { ...model, proposals, rounds: withRoundFact(model.rounds, event) };
    }
    case 'load':
      return withLoad(model, event.load);
    case 'reset':
      return { ...emptyModel(), status: model.status };
    case 'log':
      return model;
  }
}
