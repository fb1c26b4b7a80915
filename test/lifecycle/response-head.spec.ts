import { Controller, Get, Res, UseInterceptors } from '@nestjs/common';
import { ApiLifecycleInterceptor, Deprecated } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, clockAt, v } from '../support/app';

describe.each(ADAPTERS)('the head of a response on %s', (adapter) => {
  it("never has a Sunset before its Deprecation, when the version ends before the endpoint's date", async () => {
    const versions = [{ version: '1', sunsetAt: '2027-01-01' }, '2'];
    const late = answering('a', 'a', undefined, Deprecated({ deprecatedAt: '2028-01-01' }));
    const api = await boot(adapter, [late], { versions, now: clockAt('2026-06-01').now });
    expect((await api.get('/a', v('1'))).headers).toMatchObject({
      deprecation: `@${Date.parse('2027-01-01') / 1000}`,
      sunset: 'Fri, 01 Jan 2027 00:00:00 GMT',
    });
    expect((await api.get('/a', v('2'))).headers.deprecation).toBe(
      `@${Date.parse('2028-01-01') / 1000}`,
    );
  });
});
