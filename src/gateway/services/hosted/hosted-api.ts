import { CREDITS } from '../../../aleo/bytecode/program.js';
import { DevnetError } from '../../../errors.js';
import type { ChainPrograms } from '../../../transactions/chain-programs.js';
import type { Session } from '../../../transactions/chain.js';
import { Refusal } from '../../router.js';
import { acrossReverts } from '../across-reverts.js';
import { programsOn } from '../programs.js';
import type { Service, ServiceContext } from '../service.js';
import { FreezeLists } from './freeze-list.js';
import { History, pastBlock, type PastTransaction } from './history.js';
import { callsOf, countPerDay, firstRows, pageOf, transactionsOf } from './lists.js';
import { hostedRouteOf, type RouteName } from './patterns.js';
import { limitIn } from './query.js';
import { tokenDetails } from './tokens.js';

const MAX_ROWS = 1000;

interface Question {
  session: Session;
  programs: ChainPrograms;
  subject: string;
  query: URLSearchParams;
}

async function blockTransactions({ session: { client }, subject }: Question): Promise<unknown> {
  const height = await client.heightOfBlock(subject);
  if (height === undefined) throw new DevnetError('BLOCK_NOT_FOUND', `The chain has no block ${subject}`);
  return { transactions: pastBlock(await client.block(height)).transactions.map(({ row }) => row) };
}

async function programAddress({ session, programs, subject }: Question): Promise<string> {
  await programs.require(subject);
  return session.build('programAddress', { programId: subject });
}

async function programAt({ session, subject }: Question, past: AsyncIterable<PastTransaction>): Promise<string> {
  const tried = new Set<string>();
  const fits = async (programId: string): Promise<boolean> =>
    !tried.has(programId) && tried.add(programId) && (await session.build('programAddress', { programId })) === subject;
  if (await fits(CREDITS)) return CREDITS;
  for await (const { row } of past)
    if (row.transaction_type === 'Deploy' && row.program_id && (await fits(row.program_id))) return row.program_id;
  throw new DevnetError('PROGRAM_NOT_FOUND', `No program on the chain has the address ${subject}`);
}

/** Answers the routes of Provable's hosted API that no node has, from the chain alone. */
export function hostedApi(context: ServiceContext): Service {
  const history = new History();
  const freezeLists = new FreezeLists();
  const all = ({ session }: Question): AsyncIterable<PastTransaction> => history.transactions(session.client);
  const rows = ({ query }: Question, usual = 50): number => limitIn(query, usual, MAX_ROWS);

  /** Nothing before a program's first deployment can concern it, so the search ends there. */
  async function* ofProgram(question: Question): AsyncIterable<PastTransaction> {
    await question.programs.require(question.subject);
    for await (const each of transactionsOf(question.subject, all(question))) {
      yield each;
      if (each.isFirstDeployment) return;
    }
  }

  const answers: Record<RouteName, (question: Question) => Promise<unknown>> = {
    blockSummaries: (question) => firstRows(history.blocks(question.session.client), rows(question)),
    transactionSummaries: (question) => firstRows(all(question), rows(question)),
    blockTransactions,
    transactionsPerDay: (question) => countPerDay(all(question)),
    programTransactions: (question) => firstRows(ofProgram(question), rows(question)),
    latestCalls: (question) => firstRows(callsOf(question.subject, ofProgram(question)), rows(question, MAX_ROWS)),
    pageOfCalls: (question) => pageOf(callsOf(question.subject, ofProgram(question)), question.query),
    programAddress,
    programAt: (question) => programAt(question, all(question)),
    freezeList: ({ session, programs, subject }) => freezeLists.treeOf(session, programs, subject),
    tokenDetails: ({ session, programs, query }) => tokenDetails(session.client, programs, query),
  };

  return async ({ route, query, signal }) => {
    const found = hostedRouteOf(route);
    if (!found) throw new Refusal(404, 'The hosted API has no such route');
    return acrossReverts(async () => {
      const session = await context.session(signal);
      const programs = programsOn(session);
      return { json: await answers[found.name]({ session, programs, subject: found.subject, query }) };
    });
  };
}
