/** WebAssembly memory is not collected in time, so what we hold we free. */
export function consume<Handle extends { free(): void }, T>(handle: Handle, use: (handle: Handle) => T): T {
  try {
    return use(handle);
  } finally {
    handle.free();
  }
}
