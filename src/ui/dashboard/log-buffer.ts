import type { LogLine } from '../../index.js';

const LINES_PER_NODE = 2000;
const RANK: Record<LogLine['level'], number> = { trace: 0, debug: 0, info: 1, warn: 2, error: 3 };

export interface LogQuery {
  level: LogLine['level'];
  filter: string;
  /** Leaves out lines that came after this count, so that a screen that is scrolled back stands still. */
  until?: number;
}

/** Keeps the latest log lines of each node. */
export class LogBuffer {
  /** This counts every line that was added, also those that were dropped since. */
  count = 0;
  private readonly byNode = new Map<string, { line: LogLine; number: number }[]>();

  add(line: LogLine): void {
    const entries = this.byNode.get(line.node) ?? [];
    this.byNode.set(line.node, entries);
    if (entries.push({ line, number: ++this.count }) > LINES_PER_NODE) entries.shift();
  }

  /** Gives the last `amount` matching lines, oldest first. */
  last(node: string, amount: number, { level, filter, until = Infinity }: LogQuery): LogLine[] {
    const entries = this.byNode.get(node) ?? [];
    const wanted = filter.toLowerCase();
    const found: LogLine[] = [];
    for (let index = entries.length - 1; index >= 0 && found.length < amount; index--) {
      const { line, number = 0 } = entries[index] ?? {};
      if (!line || number > until || RANK[line.level] < RANK[level]) continue;
      if (!wanted || line.text.toLowerCase().includes(wanted)) found.push(line);
    }
    return found.reverse();
  }
}
