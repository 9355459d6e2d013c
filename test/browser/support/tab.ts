import { join } from 'node:path';
import axe from 'axe-core';
import type { Locator, Page } from 'playwright-core';
import { eventually } from '../../support/eventually.js';

/** A browser tab. It finds elements by role and label, as a person would, and records anything that goes wrong. */
export class Tab {
  /** Console errors (CSP violations among them), uncaught errors, alerts, and requests to other hosts. */
  readonly faults: string[] = [];
  private readonly refusals = new Set<number>();
  private readonly origins = new Set<string>();

  constructor(
    readonly page: Page,
    origin: string,
  ) {
    this.expectVisits(origin);
    page.on('pageerror', (error) => this.faults.push(String(error)));
    page.on('dialog', (dialog) => void (this.faults.push(`alert: ${dialog.message()}`), dialog.dismiss()));
    page.on('request', (request) => {
      if (!this.origins.has(new URL(request.url()).origin)) this.faults.push(`request to ${request.url()}`);
    });
    page.on('console', (message) => {
      const status = /^Failed to load resource: .* status of (\d+)/.exec(message.text())?.[1];
      if (message.type() !== 'error' || this.refusals.has(Number(status))) return;
      this.faults.push(`${message.text()} (${message.location().url})`);
    });
  }

  /** Allows these error statuses, which the browser logs to the console even when a test provokes them. */
  expectRefusals(...statuses: number[]) {
    for (const status of statuses) this.refusals.add(status);
  }

  /** Allows requests to another server that the test runs, such as a sign-in provider. */
  expectVisits(origin: string) {
    this.origins.add(origin);
  }

  get dialog() {
    return this.page.getByRole('dialog');
  }

  get path() {
    return this.page.url().replace(/^\w+:\/\/[^/]+/, '');
  }

  /** Waits for the address, which the router changes a moment after the event. */
  reaches(path: RegExp) {
    return eventually(() => expect(this.path).toMatch(path));
  }

  field(label: string) {
    return this.page.getByLabel(label, { exact: true }).and(this.page.locator('input, textarea, select'));
  }

  button(name: string, within: Page | Locator = this.page) {
    return within.getByRole('button', { name, exact: true });
  }

  /** Skips the History table unless it is named, because it repeats text from the other tables. */
  row(text: string, table?: string) {
    const tables = table ? `table[aria-label="${table}"]` : 'table:not([aria-label="History"])';
    return this.page.locator(`${tables} tbody tr`).filter({ hasText: text });
  }

  /** Waits until the table's rows are these, in this order, by the first line of each. */
  async lists(table: string, names: string[]) {
    const rows = this.page.getByRole('table', { name: table, exact: true }).locator('tbody tr');
    const shown = async () => (await rows.allInnerTexts()).map((text) => text.trim().split(/[\t\n]/)[0]);
    await eventually(async () => expect(await shown()).toEqual(names));
  }

  follow(name: string) {
    return this.page.getByRole('link', { name, exact: true }).click();
  }

  sees(text: string | RegExp) {
    return this.page.getByText(text).filter({ visible: true }).first().waitFor();
  }

  isAt(title: string) {
    return this.page.getByRole('heading', { level: 1, name: title, exact: true }).waitFor();
  }

  async fill(values: Record<string, string>) {
    for (const [label, value] of Object.entries(values)) await this.field(label).fill(value);
  }

  /** Fills the open dialog, presses its button, and waits for it to close. */
  async submit(action: string, values: Record<string, string> = {}) {
    await this.fill(values);
    await this.button(action, this.dialog).click();
    await this.dialog.waitFor({ state: 'detached' });
  }

  async pick(label: string, search: string, option: string) {
    await this.field(label).click();
    await this.field(label).fill(search);
    await this.page.getByRole('option', { name: option, exact: true }).click();
  }

  /** What a screen reader says about the field, once it is marked invalid. */
  async errorAt(label: string) {
    const ids = await this.field(label)
      .and(this.page.locator('[aria-invalid=true]'))
      .getAttribute('aria-describedby');
    return this.page
      .locator(
        ids!
          .split(' ')
          .map((id) => `[id="${id}"]`)
          .join(),
      )
      .first()
      .textContent();
  }

  /** Presses a copy button, and returns what the clipboard then holds. */
  async copy(label: string) {
    await this.button(`Copy ${label}`).click();
    await this.button(`Copied ${label}`).waitFor();
    return this.page.evaluate(() => navigator.clipboard.readText());
  }

  async signIn(username: string, password: string, organization = '') {
    await this.fill({ Username: username, Password: password, Organization: organization });
    await this.button('Sign in').click();
  }

  async signOut() {
    await this.page.getByRole('button', { name: /^Account/ }).click();
    await this.page.getByRole('menuitem', { name: 'Sign out' }).click();
    await this.isAt('Sign in');
  }

  /** Fails on a serious axe violation or a page wider than the screen. SCREENSHOT_DIR keeps a picture. */
  async inspect(name: string) {
    const { page } = this;
    await page.waitForFunction(
      () =>
        !document.querySelector('[aria-label=Loading], [aria-busy=true]') &&
        document.getAnimations().length === 0,
    );
    const folder = process.env.SCREENSHOT_DIR;
    // Hiding the caret would take a style that the page's policy forbids.
    if (folder)
      await page.screenshot({
        path: join(folder, `${name}.png`),
        fullPage: !(await this.dialog.count()),
        caret: 'initial',
      });
    if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);
    const { violations } = await page.evaluate<axe.AxeResults>(`axe.run({ resultTypes: ['violations'] })`);
    const serious = violations
      .filter(({ impact }) => impact === 'serious' || impact === 'critical')
      .flatMap(({ id, nodes }) =>
        nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`),
      );
    const overflow = await page.evaluate(
      () => document.documentElement.scrollWidth - document.documentElement.clientWidth,
    );
    expect({ name, serious, overflow }).toEqual({ name, serious: [], overflow: 0 });
  }
}
