import { messageOf } from '../../errors.js';
import { emptyModel, reduce, type Devnet, type NodeAction } from '../../index.js';
import { drawFrame } from './frame.js';
import { react } from './keys.js';
import { LogBuffer } from './log-buffer.js';
import { initialView, type Scene } from './state.js';
import { Terminal } from './terminal.js';

const MIN_FRAME_MS = 140;
/** Clocks on the screen move even when nothing happens. */
const IDLE_FRAME_MS = 1000;
const MESSAGE_MS = 4000;

class Dashboard {
  private model = emptyModel();
  private view = initialView();
  private readonly logs = new LogBuffer();
  private readonly left = new AbortController();
  private readonly terminal = new Terminal(
    (key) => this.press(key),
    () => this.draw(),
  );
  private drawnAt = 0;
  private nextFrame?: NodeJS.Timeout;
  private frameIsDue = false;
  private messageUntil = 0;

  constructor(
    private readonly devnet: Devnet,
    private readonly ownsNetwork: boolean,
  ) {}

  async run(signal: AbortSignal): Promise<void> {
    try {
      for await (const event of this.devnet.events({ signal: AbortSignal.any([signal, this.left.signal]) })) {
        if (event.type === 'log') this.logs.add(event.line);
        this.model = reduce(this.model, event);
        // Most debug lines are not shown, and are no reason to draw.
        if (event.type !== 'log' || event.line.level !== 'debug' || this.view.level === 'debug') this.drawSoon();
      }
    } finally {
      this.left.abort();
      clearTimeout(this.nextFrame);
      this.terminal.close();
    }
  }

  private get scene(): Scene | undefined {
    const { model, logs, view, ownsNetwork } = this;
    return model.status && { model, status: model.status, logs, view, ownsNetwork, now: Date.now() };
  }

  private drawSoon(): void {
    if (this.frameIsDue) return;
    this.frameIsDue = true;
    clearTimeout(this.nextFrame);
    this.nextFrame = setTimeout(() => this.draw(), Math.max(0, this.drawnAt + MIN_FRAME_MS - performance.now()));
  }

  private draw(): void {
    if (this.left.signal.aborted) return;
    clearTimeout(this.nextFrame);
    this.frameIsDue = false;
    this.drawnAt = performance.now();
    if (this.drawnAt > this.messageUntil) this.view.message = undefined;
    const { scene } = this;
    if (scene) this.terminal.show(drawFrame(scene, this.terminal.size));
    this.nextFrame = setTimeout(() => this.draw(), IDLE_FRAME_MS);
  }

  private press(key: string): void {
    const { scene } = this;
    if (!scene) return void (['q', 'C-c'].includes(key) && this.left.abort());
    const { view, quit, act } = react(scene, key, this.terminal.size.height - 6);
    this.view = view;
    if (quit) return this.left.abort();
    if (act) void this.perform(act.node, act.action);
    this.draw();
  }

  private async perform(node: string, action: NodeAction): Promise<void> {
    this.tell(`${action} ${node}…`);
    const controls = this.devnet.node(node);
    const outcome = controls[action]({ signal: this.left.signal, onProgress: () => undefined });
    this.tell(
      await outcome.then(
        () => `${action} ${node}: done`,
        (error: unknown) => messageOf(error).split('\n')[0] ?? '',
      ),
    );
  }

  private tell(message: string): void {
    this.view.message = message;
    this.messageUntil = performance.now() + MESSAGE_MS;
    this.draw();
  }
}

/** Returns when the user leaves, the signal aborts or the network stops, with the terminal as it was. */
export function showDashboard(
  devnet: Devnet,
  { signal, ownsNetwork }: { signal: AbortSignal; ownsNetwork: boolean },
): Promise<void> {
  return new Dashboard(devnet, ownsNetwork).run(signal);
}
