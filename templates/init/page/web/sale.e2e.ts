import { devnetTest, expect } from 'aleo-devnet/playwright';

// This runs once. Each test starts from the chain that it leaves, and its pages have the wallet of `account`.
const test = devnetTest(
  async (net) => {
    await net.execute('venue_registry', 'open_venue', [1, 1]);
    await net.execute('ticket_pricing', 'set_price', [1, 100n]);
  },
  { account: 'fan' },
);

test('the last seat is sold once', async ({ page, net, wallet }) => {
  const buy = page.getByRole('button', { name: 'Buy a ticket' });
  const status = page.getByRole('status');
  await page.goto('/');
  await expect(page.getByText('Seats left: 1')).toBeVisible();

  await wallet.declineNext();
  await buy.click();
  await expect(status).toContainText('Failed');

  await buy.click();
  await expect(page.getByText('Your tickets: 1')).toBeVisible();
  expect(await net.records({ as: 'fan', program: 'ticket_issuer' })).toHaveLength(1);

  await wallet.switchAccount('admin');
  await expect(page.getByText('Your tickets: 0')).toBeVisible();
  await buy.click();
  await expect(status).toContainText('take_seat');
});
