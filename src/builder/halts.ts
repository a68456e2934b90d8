import type { ProgramImports } from '@provablehq/wasm/testnet.js';

// A program that halts (an overflow, a division by zero) makes the SDK panic. That traps its WebAssembly with no
// unwinding, and leaves the call's promise pending. This module turns a trap into an error, and undoes what the
// unwinding would have. It knows the memory layout of the pinned SDK, and checks it before it writes.

interface WasmExports {
  memory: { buffer: ArrayBufferLike };
  __wbindgen_add_to_stack_pointer(bytes: number): number;
}

/** Node's types do not declare it. */
declare const WebAssembly: {
  instantiate(...parameters: unknown[]): Promise<{ instance?: { exports: object } }>;
};

export function isTrap(error: unknown): boolean {
  return error instanceof Error && error.name === 'RuntimeError';
}

export class Halt extends Error {
  constructor(
    reason: string,
    /** The halt could not be undone, so the programs must be loaded again. */
    readonly needsReload: boolean,
  ) {
    super(reason);
  }
}

/** A reference-counted cell begins with its strong count, its weak count and its borrow flag. */
const CELL_HEADER_WORDS = 3;
const BORROWED = -1;

export class HaltGuard {
  wasmExports?: WasmExports;
  /** The reason for the SDK's last panic, unless that ended a call as a halt. */
  panic?: string;
  private onTrap?: () => void;

  /** Catches the WebAssembly instance while the SDK is imported, since the SDK does not export it. */
  async watchLoading<T>(load: () => Promise<T>): Promise<T> {
    const { instantiate } = WebAssembly;
    WebAssembly.instantiate = async (...parameters) => {
      const loaded = await instantiate(...parameters);
      const exports = loaded.instance?.exports ?? {};
      if ('__wbindgen_add_to_stack_pointer' in exports) this.wasmExports = exports as WasmExports;
      return loaded;
    };
    // eslint-disable-next-line no-console -- the SDK reports a panic there, and nowhere else
    console.error = (text: unknown) => void (this.panic = /^panicked at .*\n([^]*?)\s*Stack:/.exec(String(text))?.[1]);
    try {
      return await load();
    } finally {
      WebAssembly.instantiate = instantiate;
    }
  }

  /** Whether an uncaught exception was a halt, and has been handed to the call that it ended. */
  absorbs(error: unknown): boolean {
    if (!isTrap(error) || this.panic === undefined || !this.onTrap) return false;
    this.onTrap();
    return true;
  }

  /** Gives a function that puts the stack pointer back where it is now, as is needed after a trap. */
  markStack(): () => void {
    const moveStack = (bytes: number): number => this.wasmExports?.__wbindgen_add_to_stack_pointer(bytes) ?? 0;
    const stack = moveStack(0);
    return () => void moveStack(stack - moveStack(0));
  }

  async run<T>(programs: ProgramImports, work: () => Promise<T>): Promise<T> {
    if (!this.wasmExports) throw new Error("The SDK's WebAssembly instance was not found");
    const { memory } = this.wasmExports;
    const words = (address: number, length: number): Int32Array => new Int32Array(memory.buffer, address >>> 0, length);
    // The handle points at a borrow flag of its own, followed by the address of the cell that its clones share.
    const cell = words((programs as unknown as { __wbg_ptr: number }).__wbg_ptr, 2)[1] ?? 0;
    const [header, restoreStack] = [words(cell, CELL_HEADER_WORDS).slice(), this.markStack()];
    this.panic = undefined;
    try {
      return await new Promise<T>((resolve, reject) => {
        this.onTrap = () => {
          restoreStack();
          const now = words(cell, CELL_HEADER_WORDS);
          const isAsExpected = header[2] === 0 && now[2] === BORROWED && now[1] === header[1];
          if (isAsExpected) now.set(header);
          reject(new Halt(this.panic ?? '', !isAsExpected));
        };
        work().then(resolve, reject);
      });
    } finally {
      this.onTrap = undefined;
      this.panic = undefined;
    }
  }
}
