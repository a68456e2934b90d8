import type { Control } from '../events.js';

/** How the calls inside a step report: the step is the phase, so theirs become its details. */
export function stepControl({ emit, signal }: Control): { signal?: AbortSignal; onProgress: Control['emit'] } {
  const onProgress: Control['emit'] = (event) => {
    if (event.type === 'phase') emit({ type: 'detail', text: event.title });
    else if (event.type !== 'plan' && event.type !== 'program') emit(event);
  };
  return { signal, onProgress };
}
