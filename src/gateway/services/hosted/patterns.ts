/** The routes that are worked out from the chain. A group in a pattern is the route's subject. */
const PATTERNS = {
  blockSummaries: /^blocks\/summary\/latest$/,
  transactionSummaries: /^transactions\/summary\/latest$/,
  blockTransactions: /^transactions\/block\/(ab1[a-z\d]+)$/,
  transactionsPerDay: /^metrics\/transactions$/,
  programTransactions: /^program\/([\w.]+)\/transactions$/,
  latestCalls: /^programs\/([\w.]+)\/latest-calls$/,
  pageOfCalls: /^programs\/([\w.]+)\/latest-calls\/paginated$/,
  programAddress: /^programs\/address\/([\w.]+)$/,
  programAt: /^programs\/(aleo1[a-z\d]{58})$/,
  freezeList: /^programs\/([\w.]+)\/compliance\/freeze-list$/,
  tokenDetails: /^tokens\/details$/,
};

export type RouteName = keyof typeof PATTERNS;

interface HostedRoute {
  name: RouteName;
  subject: string;
}

export function hostedRouteOf(route: string): HostedRoute | undefined {
  const name = (Object.keys(PATTERNS) as RouteName[]).find((each) => PATTERNS[each].test(route));
  return name && { name, subject: PATTERNS[name].exec(route)?.[1] ?? '' };
}
