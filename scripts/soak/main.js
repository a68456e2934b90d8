// The long runs. Usage: node scripts/soak/main.js KIND, where KIND is one of
//   starts | large | chaos [MINUTES [SEED]] | devnode [MINUTES [SEED]] | swarm [VALIDATORS]
// The last runs inside with-swarm.sh.
const KINDS = ['starts', 'large', 'chaos', 'devnode', 'swarm'];

const [kind, ...args] = process.argv.slice(2);
const numbers = args.map(Number);
if (!KINDS.includes(kind) || numbers.some((number) => !(number > 0))) {
  console.error(`Name one of ${KINDS.join(', ')}, and after it only positive numbers.`);
  process.exit(2);
}
await (await import(`./${kind}.js`)).run(...numbers);
