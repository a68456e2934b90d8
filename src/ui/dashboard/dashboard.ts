import { DevnetError, messageOf } from '../../errors.js';
import { emptyModel, reduce, type Devnet, type NodeAction } from '../../index.js';
import { drawFrame } from './frame.js';
import { handleKey } from './keys.js';
import { LogBuffer } from './log-buffer.js';
import { initialView, type FrameData } from './state.js';
import { Terminal } from './terminal.js';

const MIN_FRAME_MS = 140;
/** Clocks on the screen move even when nothing happens. */
const IDLE_FRAME_MS = 1000;
const MESSAGE_MS = 4000;

export class Dashboard {
  private model = emptyModel();
  private view = initialView();
  private readonly logs = new LogBuffer();
  private readonly closed = new AbortController();
  private readonly terminal = new Terminal(
    (key) => this.press(key),
    () => this.draw(),
  );
  private opened: FrameData['opened'];
  private reading?: AbortController;
  private drawnAt = 0;
  private nextFrame?: NodeJS.Timeout;
  private frameIsDue = false;
  private messageUntil = 0;

  constructor(
    private readonly devnet: Devnet,
    private readonly ownsNetwork: boolean,
  ) {}

  /** Returns when the user leaves, the signal aborts or the network stops, with the terminal as it was. */
  async run(signal: AbortSignal): Promise<void> {
    try {
      for await (const event of this.devnet.events({ signal: AbortSignal.any([signal, this.closed.signal]) })) {
        if (event.type === 'log') this.logs.add(event.line);
        this.model = reduce(this.model, event);
        if (event.type === 'reset') void this.readOpened();
        // Most debug lines are not shown, and are no reason to draw.
        if (event.type !== 'log' || event.line.level !== 'debug' || this.view.level === 'debug') this.drawSoon();
      }
    } finally {
      this.closed.abort();
      clearTimeout(this.nextFrame);
      this.terminal.close();
    }
  }

  private get data(): FrameData | undefined {
    const { model, logs, view, opened, ownsNetwork } = this;
    return model.status && { model, status: model.status, logs, view, opened, ownsNetwork, now: Date.now() };
  }

  private drawSoon(): void {
    if (this.frameIsDue) return;
    this.frameIsDue = true;
    clearTimeout(this.nextFrame);
    this.nextFrame = setTimeout(() => this.draw(), Math.max(0, this.drawnAt + MIN_FRAME_MS - performance.now()));
  }

  private draw(): void {
    if (this.closed.signal.aborted) return;
    clearTimeout(this.nextFrame);
    this.frameIsDue = false;
    this.drawnAt = performance.now();
    if (this.drawnAt > this.messageUntil) this.view.message = undefined;
    const { data } = this;
    if (data) this.terminal.show(drawFrame(data, this.terminal.size));
    this.nextFrame = setTimeout(() => this.draw(), IDLE_FRAME_MS);
  }

  private press(key: string): void {
    const { data } = this;
    if (!data) return void (['q', 'C-c'].includes(key) && this.closed.abort());
    const { view, quit, act } = handleKey(data, key, this.terminal.size);
    this.view = view;
    if (quit) return this.closed.abort();
    if (view.opened?.id !== data.view.opened?.id) void this.readOpened();
    if (act) void this.perform(act.node, act.action);
    this.draw();
  }

  /** Reads the transaction that the view has opened, and drops the answer if it has moved on by then. */
  private async readOpened(): Promise<void> {
    this.reading?.abort();
    this.opened = undefined;
    if (!this.view.opened) return;
    this.reading = new AbortController();
    const signal = AbortSignal.any([this.reading.signal, this.closed.signal]);
    const answer = await this.devnet
      .transaction(this.view.opened.id, { signal, onProgress: () => undefined })
      .catch(DevnetError.from);
    if (signal.aborted) return;
    this.opened = answer;
    this.draw();
  }

  private async perform(node: string, action: NodeAction): Promise<void> {
    this.showMessage(`${action} ${node}…`);
    try {
      await this.devnet.node(node)[action]({ signal: this.closed.signal, onProgress: () => undefined });
      this.showMessage(`${action} ${node}: done`);
    } catch (error) {
      this.showMessage(messageOf(error).split('\n')[0] ?? '');
    }
  }

  private showMessage(message: string): void {
    this.view.message = message;
    this.messageUntil = performance.now() + MESSAGE_MS;
    this.draw();
  }
}
