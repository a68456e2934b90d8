// This page knows nothing of the devnet. It reads the public API, and calls the Shield extension as Provable's wallet
// adapter does. In development, the plugin in vite.config.mts leads both to your own network.
const API = 'https://api.explorer.provable.com/v2/testnet';
const VENUE = '1u32';

const { document, shield: wallet } = globalThis;
const element = (id) => document.getElementById(id);
const connect = async () => (await wallet.connect('testnet', 'AUTO_DECRYPT', ['ticket_issuer.aleo'])).address;

async function execute(program, name, inputs) {
  const { transactionId } = await wallet.executeTransaction({ program, function: name, inputs, network: 'testnet' });
  for (;;) {
    const { status, error } = await wallet.transactionStatus(transactionId);
    if (status.toLowerCase() === 'accepted') return;
    if (status.toLowerCase() !== 'pending') throw new Error(error ?? `The transaction is ${status}`);
    await new Promise((resolve) => setTimeout(resolve, 200));
  }
}

async function refresh() {
  const seats = await (await fetch(`${API}/program/venue_registry.aleo/mapping/seats/${VENUE}`)).json();
  const tickets = (await wallet.requestRecords('ticket_issuer.aleo')).filter((record) => !record.spent);
  element('seats').textContent = seats ? `Seats left: ${parseInt(seats)}` : 'The venue is not open yet.';
  element('tickets').textContent = `Your tickets: ${tickets.length}`;
  element('buy').hidden = !seats;
  element('open').hidden = Boolean(seats);
}

/** Does one piece of work, and shows how it ended. */
async function show(work, success = '') {
  element('status').textContent = 'Working…';
  try {
    await work();
    await refresh();
    element('status').textContent = success;
  } catch (error) {
    element('status').textContent = `Failed: ${error.message}`;
  }
}

let address;
const signIn = () => show(async () => (address = await connect()));

element('buy').onclick = () => show(() => execute('box_office.aleo', 'sell', [address, VENUE]), 'Enjoy the show!');
element('open').onclick = () =>
  show(async () => {
    await execute('venue_registry.aleo', 'open_venue', [VENUE, '5u32']);
    await execute('ticket_pricing.aleo', 'set_price', [VENUE, '100u64']);
  });

if (wallet) {
  wallet.on('accountChanged', signIn);
  signIn();
} else {
  element('status').textContent = 'This page needs the Shield wallet.';
}
