/** `warning`: some feature will not work. `problem`: not even the devnode will. */
export interface Checkup {
  name: string;
  status: 'ok' | 'warning' | 'problem';
  detail: string;
  fix?: string;
}

export type Verdict = Omit<Checkup, 'name'>;
export type Check = () => Verdict | Promise<Verdict>;

export const ok = (detail: string): Verdict => ({ status: 'ok', detail });
export const warning = (detail: string, fix: string): Verdict => ({ status: 'warning', detail, fix });
