import type { Browser, BrowserContextOptions } from 'playwright-core';
import type { Client } from '../../support/http.js';
import { launchChromium } from './chromium.js';
import { Tab } from './tab.js';

/** Chromium for the enclosing file. A test fails if any tab that it opened noted a fault. */
export function useBrowser() {
  let browser: Browser;
  const tabs: Tab[] = [];
  beforeAll(async () => {
    browser = await launchChromium();
  });
  afterEach(async () => {
    const opened = tabs.splice(0);
    const faults = opened.flatMap((tab) => tab.faults);
    for (const { page } of opened) await page.context().close();
    expect(faults).toEqual([]);
  });
  afterAll(() => browser?.close());

  /** A tab with cookies of its own, or with the session of the client given as `as`. */
  return async function open(url: string, { as, ...options }: BrowserContextOptions & { as?: Client } = {}) {
    const { origin } = new URL(url);
    const context = await browser.newContext({
      baseURL: origin,
      viewport: { width: 1280, height: 800 },
      locale: 'en-GB',
      reducedMotion: 'reduce',
      permissions: ['clipboard-read', 'clipboard-write'],
      ...options,
    });
    if (as) {
      const [name, value] = as.cookie!.split('=') as [string, string];
      await context.addCookies([{ name, value, url: origin }]);
    }
    const tab = new Tab(await context.newPage(), origin);
    tabs.push(tab);
    await tab.page.goto(url);
    return tab;
  };
}
