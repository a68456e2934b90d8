import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { CLI, eventually } from './sandbox.js';

let servers = 0;

/** A shell in a terminal, on a tmux server that only this test uses. `$CLI` runs the product. */
export async function terminal(box, { width = 80, height = 24 } = {}) {
  const env = { ...box.env, CLI, CI: '', LANG: 'C.UTF-8', PS1: 'ready> ', ENV: '' };
  const socket = join(box.root, `tmux-${servers++}`);
  const tmux = async (...args) =>
    (await execa('tmux', ['-u', '-S', socket, '-f', '/dev/null', ...args], { cwd: box.dir, env })).stdout;
  await tmux('new-session', '-d', '-x', String(width), '-y', String(height), '/bin/sh', '-i');
  onTestFinished(() =>
    tmux('kill-server').then(
      () => undefined,
      () => undefined,
    ),
  );

  const screen = (...flags) => tmux('capture-pane', '-p', ...flags);
  /** Waits until the screen matches, and gives it. */
  const shows = (pattern, seconds = 120) =>
    eventually(async () => {
      const text = await screen();
      expect(text).toMatch(pattern);
      return text;
    }, seconds);

  // Keys that come before the prompt are echoed in front of it.
  await shows(/^ready>/);
  return {
    tmux,
    screen,
    shows,
    keys: (...keys) => tmux('send-keys', ...keys),
    type: (line) => tmux('send-keys', line, 'Enter'),
    resize: (columns, rows) => tmux('resize-window', '-x', String(columns), '-y', String(rows)),
  };
}
