#!/usr/bin/env node
import { userInfo } from 'node:os';

// As it loads, oclif looks up what the environment lacks in the password file, where a container's user may not be.
try {
  userInfo();
} catch {
  process.env.SHELL ||= '/bin/sh';
  process.env.HOME ||= '/';
}

const { main } = await import('../dist/cli/main.js');
await main(process.argv.slice(2));
