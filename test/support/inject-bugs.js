// Preloaded through NODE_OPTIONS, it gives the supervisor and the builder the bugs that they lack.
const script = process.argv[1] ?? '';
const KEY = 'APrivateKey1zkpSecret';

if (script.endsWith('supervisor/main.js')) {
  if (process.env.TEST_BUG === 'at-load') throw new Error('a bug at load');
  process.on('SIGUSR2', () => void Promise.reject(new Error(`a forgotten promise with ${KEY}`)));
  process.on('SIGWINCH', () => {
    throw new Error(`a fatal bug with ${KEY}`);
  });
}

if (script.endsWith('builder/main.js')) {
  if (process.env.TEST_BUG === 'builder-dies') {
    process.stderr.write(`last words with ${KEY}\n`);
    process.exit(7);
  }
  // A job without its request makes our own code throw a TypeError.
  const { emit } = process;
  process.emit = function (event, job, ...rest) {
    return emit.call(this, event, event === 'message' ? { ...job, request: null } : job, ...rest);
  };
}
