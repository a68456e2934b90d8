import { defineConfig } from '@playwright/test';

// Run `npx playwright install chromium` once, and then `npx playwright test --config web`.
const port = Number(process.env.PORT ?? 5183);

export default defineConfig({
  testMatch: '*.e2e.ts',
  outputDir: 'test-results',
  use: { baseURL: `http://localhost:${port}` },
  webServer: { command: `npx vite web --port ${port} --strictPort`, cwd: '..', port },
});
