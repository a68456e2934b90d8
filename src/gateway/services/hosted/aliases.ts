/** The hosted API has these other names for routes of a node. */
const ALIASES: [RegExp, string][] = [
  [/^latest\/(height|hash)$/, 'block/$1/latest'],
  [/^latest\/(block|stateRoot|committee)$/, '$1/latest'],
  [/^find\/transactionID\/from_transition\/([^/]+)$/, 'find/transactionID/$1'],
];

/** Gives the name by which a node knows a route. */
export function nodeRouteOf(route: string): string {
  const alias = ALIASES.find(([pattern]) => pattern.test(route));
  return alias ? route.replace(...alias) : route;
}
