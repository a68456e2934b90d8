/** Says which commands of a block are reached. Branches only go forward, so one pass can follow all ways at once. */
export class Paths {
  private isLive = true;
  /** Some way goes on at each of these positions. */
  private readonly targets = new Set<string>();

  /** No other way passes the present command by. */
  get isSure(): boolean {
    return this.targets.size === 0;
  }

  reaches([opcode, position = '']: string[]): boolean {
    if (opcode === 'position' && this.targets.delete(position)) this.isLive = true;
    return this.isLive;
  }

  mayJump(position: string): void {
    this.targets.add(position);
  }

  jump(position: string): void {
    this.mayJump(position);
    this.end();
  }

  end(): void {
    this.isLive = false;
  }
}
