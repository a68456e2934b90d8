/** `warning`: some feature will not work. `problem`: not even the devnode will. */
export interface Checkup {
  name: string;
  status: 'ok' | 'warning' | 'problem';
  detail: string;
  fix?: string;
}

export type CheckResult = Omit<Checkup, 'name'>;
export type Check = () => CheckResult | Promise<CheckResult>;

export const ok = (detail: string): CheckResult => ({ status: 'ok', detail });
export const warning = (detail: string, fix: string): CheckResult => ({ status: 'warning', detail, fix });
