/** Does the work for each key once. Work that fails is done again when it is next asked for. */
export class Once<Result> {
  private readonly results = new Map<string, Promise<Result>>();

  get(key: string, work: () => Promise<Result>): Promise<Result> {
    const result =
      this.results.get(key) ??
      work().catch((error: unknown) => {
        this.results.delete(key);
        throw error;
      });
    this.results.set(key, result);
    return result;
  }
}
