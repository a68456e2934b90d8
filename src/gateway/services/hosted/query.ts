import { Refusal } from '../../router.js';

export function limitIn(query: URLSearchParams, usual: number, most: number): number {
  const text = query.get('limit') ?? String(usual);
  if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text);
  throw new Refusal(400, `limit must be a whole number from 1 to ${most}`);
}

/** The first choice is the default. */
export function choiceIn<Choice extends string>(query: URLSearchParams, name: string, ...choices: Choice[]): Choice {
  const choice = choices.find((each) => each === (query.get(name) ?? choices[0]));
  if (choice) return choice;
  throw new Refusal(400, `${name} must be ${choices.join(' or ')}`);
}
