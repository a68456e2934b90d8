// The part of the `debug` package that is used here. It brings no types of its own.
declare module 'debug' {
  interface Debugger {
    (format: string, ...values: unknown[]): void;
    enabled: boolean;
  }
  const createDebug: { (namespace: string): Debugger; log(...values: unknown[]): void };
  export default createDebug;
}
