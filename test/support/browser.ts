import { chromium } from 'playwright-core';
import { findTool } from './tools';

/** Gives a suite a function that opens a page in Chromium. */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: findTool('chromium'),
      args: ['--disable-quic'],
    });
  });
  afterAll(() => browser?.close());
  return (options = {}) => browser.newPage(options);
}
