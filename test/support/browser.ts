import { chromium } from 'playwright-core';
import { findTool } from './tools';

/** Gives a suite a function that clears its page in Chromium. Its tests share one, since a new one takes seconds. */
export function useBrowser() {
  let browser, page;
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: findTool('chromium'),
      args: ['--disable-quic', '--disable-gpu'],
    });
    page = await browser.newPage();
  });
  afterAll(() => browser?.close());
  return async () => {
    await page.goto('about:blank');
    return page;
  };
}
