import type { WalletRecord } from '../gateway/services/wallet/protocol.js';
import { Connection } from './connection.js';
import type { Wallet } from './wallet.js';

interface Terms {
  address?: string;
  chainId?: string;
  feePrivate?: boolean;
}

interface Transaction extends Terms {
  transitions: { program: string; functionName: string; inputs: unknown[] }[];
}

const STATUSES = { pending: 'Pending', accepted: 'Finalized', rejected: 'Rejected', failed: 'Failed' };

function listed(record: WalletRecord, withPlaintext: boolean): object {
  const { owner, spent, data, ciphertext, plaintext, transactionId } = record;
  return {
    id: record.commitment,
    program_id: record.program,
    recordName: record.name,
    ...{ owner, spent, data, ciphertext, transactionId },
    ...(withPlaintext && { plaintext }),
  };
}

/** Makes what Provable's and Demox's adapters expect at `window.leoWallet`. */
export function leoFor(wallet: Wallet): object {
  const connection = new Connection(wallet);
  wallet.addEventListener('account', () => {
    if (connection.isOpen) connection.emit('accountChange', { publicKey: wallet.address });
  });

  // Neither adapter listens for a switch, so the app may still show the account before it.
  const assertTerms = ({ address, chainId }: Terms): void => {
    wallet.assertNetwork(chainId);
    if (!address || address === wallet.address) return;
    throw new Error(
      `The app sends as ${address}, and the wallet has account ${wallet.account}. Connect again, or reload the page`,
    );
  };
  const requestTransaction = async (transaction: Transaction): Promise<{ transactionId: string }> => {
    if (!Array.isArray(transaction?.transitions))
      throw new Error('A transaction needs `transitions`, as in [{ program, functionName, inputs }]');
    assertTerms(transaction);
    const [call, ...others] = transaction.transitions;
    if (!call || others.length > 0)
      throw new Error('A transaction makes exactly one call. Send several with requestBulkTransactions');
    const { id } = await connection.call('execute', { ...call, privateFee: !!transaction.feePrivate });
    return { transactionId: id };
  };
  const records = async (program: string, withPlaintext: boolean): Promise<object> => ({
    records: (await connection.records(program)).map((record) => listed(record, withPlaintext)),
  });

  return {
    get publicKey() {
      return connection.isOpen ? wallet.address : null;
    },
    on: connection.on,
    off: connection.off,
    disconnect: connection.close,
    requestTransaction,
    isAvailable: async () => true,
    connect: async (permission?: string, network?: string) => connection.open(network, permission),
    signMessage: async (message: Uint8Array) => ({ signature: await connection.sign(message) }),
    requestRecords: (program: string) => records(program, false),
    requestRecordPlaintexts: (program: string) => records(program, true),
    transitionViewKeys: async (id: string) => ({ viewKeys: await connection.call('viewKeys', { id }) }),
    getExecution: async (id: string) => ({ execution: await connection.call('execution', { id }) }),

    async requestBulkTransactions(transactions: Transaction[]) {
      const transactionIds: string[] = [];
      for (const each of transactions) transactionIds.push((await requestTransaction(each)).transactionId);
      return { transactionIds };
    },
    async requestExecution() {
      throw new Error('requestExecution gives a proof, and this wallet makes none. Use requestTransaction');
    },
    async requestDeploy(deployment: Terms & { program: string }) {
      assertTerms(deployment);
      return connection.deploy(deployment.program, !!deployment.feePrivate);
    },
    async transactionStatus(id: string) {
      const outcome = await connection.call('status', { id });
      return { ...outcome, status: STATUSES[outcome.status] };
    },
    async decrypt(ciphertext: string, tpk?: string, program = '', functionName = '', index = 0) {
      const place = tpk ? { tpk, program, functionName, index } : undefined;
      return { text: await connection.call('decrypt', { ciphertext, place }) };
    },
    async requestTransactionHistory(program: string) {
      return { transactions: await connection.call('history', { program }) };
    },
  };
}
