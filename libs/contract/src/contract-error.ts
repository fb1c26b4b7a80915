/** Input that cannot be compared. The message names the place. */
export class ContractError extends Error {
  constructor(place: string, problem: string) {
    super(`${place}: ${problem}`);
    this.name = 'ContractError';
  }
}

/** What went wrong, from an error of Node's or of a parser. */
export function reasonOf(error: unknown): string {
  const { message, cause } = Object(error) as Partial<Error>;
  return cause ? reasonOf(cause) : message || String(error);
}
