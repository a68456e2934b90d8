import { constants } from 'node:fs';
import { copyFile, mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { isLedgerData, ledgerIn } from '../engines/ledger.js';
import { isFile, namesIn, remove } from '../support/files.js';

export function ledgerFiles(chainDir: string): string[] {
  return namesIn(ledgerIn(chainDir)).filter((name) => isLedgerData(name) && isFile(join(ledgerIn(chainDir), name)));
}

/**
 * Copies a ledger that nothing writes to into another node's folder. Node data is never copied: it holds proposals that
 * are ahead of the ledger, and nodes that all start from one ledger without any agree on the round.
 */
export async function copyLedger(fromChainDir: string, toChainDir: string): Promise<void> {
  await remove(toChainDir);
  await mkdir(ledgerIn(toChainDir), { recursive: true });
  for (const name of ledgerFiles(fromChainDir)) {
    await copyFile(join(ledgerIn(fromChainDir), name), join(ledgerIn(toChainDir), name), constants.COPYFILE_FICLONE);
  }
}
