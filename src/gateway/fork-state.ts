import type { ForkedPrograms, ForkStatus } from '../fork/forked.js';
import { Origin } from '../fork/origin.js';
import type { Backend } from './backend.js';
import { asNotes, EMPTY_NOTE, NoteReader, type ForkNote } from './fork-note.js';

export class ForkState {
  private readonly notes = new NoteReader();
  private readonly origin: Origin;

  constructor(private readonly backend: Backend) {
    const { fork = {}, network } = backend.plan.manifest;
    this.origin = new Origin(fork, network);
  }

  private get note(): ForkNote | undefined {
    const { folder, health, plan } = this.backend;
    const name = health.lastKnown()[0]?.name ?? '';
    return this.notes.read(folder.chainOf(name)) ?? (plan.manifest.fork && EMPTY_NOTE);
  }

  status(): ForkStatus | undefined {
    const { note } = this;
    return note && { origin: note.origin, file: this.origin.settings.file, programs: note.programs };
  }

  add(programs: ForkedPrograms): Promise<void> {
    const { state } = this.backend;
    return state.exclusively(async () => {
      const note = this.note ?? EMPTY_NOTE;
      const origin = this.origin.name ?? note.origin;
      await state.write([], asNotes({ ...note, origin, programs: { ...note.programs, ...programs } }));
    });
  }
}
