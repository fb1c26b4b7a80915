/** Sets a request's query, which Express 5 has as a getter. */
export function replaceQuery(request: object, value: unknown): void {
  Object.defineProperty(request, 'query', {
    value,
    writable: true,
    configurable: true,
    enumerable: true,
  });
}
