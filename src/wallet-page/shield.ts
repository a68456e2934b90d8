import type { WalletRecord } from '../gateway/services/wallet/protocol.js';
import { Connection } from './connection.js';
import type { Wallet } from './wallet.js';

interface Call {
  program: string;
  function: string;
  inputs: unknown[];
  privateFee?: boolean;
  network?: string;
}

interface Deployment {
  program: string;
  priorityFee?: number;
  privateFee?: boolean;
  network?: string;
}

function listed(record: WalletRecord, withPlaintext: boolean): object {
  const { commitment, tag, owner, spent, functionName, outputIndex, transactionId, fields } = record;
  return {
    ...{ commitment, tag, owner, spent, functionName, outputIndex, transactionId },
    uid: commitment,
    programName: record.program,
    recordName: record.name,
    blockHeight: record.height,
    recordCiphertext: record.ciphertext,
    ...(withPlaintext && { recordPlaintext: record.plaintext, recordView: { fields } }),
  };
}

/** Makes what Provable's adapter expects at `window.shield`. */
export function shieldFor(wallet: Wallet): object {
  const connection = new Connection(wallet);
  wallet.addEventListener('account', () => connection.isOpen && connection.emit('accountChanged'));
  return {
    on: connection.on,
    off: connection.off,
    disconnect: connection.close,
    signMessage: (message: Uint8Array) => connection.sign(message),
    decrypt: (ciphertext: string) => connection.call('decrypt', { ciphertext }),
    transactionStatus: (id: string) => connection.call('status', { id }),
    transitionViewKeys: (id: string) => connection.call('viewKeys', { id }),

    async connect(network?: string, permission?: string) {
      connection.open(network, permission);
      return { address: wallet.address };
    },
    async switchNetwork(network: string) {
      wallet.assertNetwork(network);
      wallet.approve();
      connection.emit('networkChanged', network);
    },
    async executeTransaction({ program, function: functionName, inputs, privateFee, network }: Call) {
      wallet.assertNetwork(network);
      const { id } = await connection.call('execute', { program, functionName, inputs, privateFee: !!privateFee });
      return { transactionId: id };
    },
    async executeDeployment({ program, priorityFee, privateFee, network }: Deployment) {
      wallet.assertNetwork(network);
      return connection.deploy(program, !!(privateFee || priorityFee));
    },
    async requestRecords(program: string, withPlaintext = false) {
      return (await connection.records(program)).map((record) => listed(record, withPlaintext));
    },
    async requestTransactionHistory(program: string) {
      return { transactions: await connection.call('history', { program }) };
    },
  };
}
