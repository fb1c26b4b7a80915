import yaml from 'js-yaml';
import { parse as parseJsonc, type ParseError, printParseErrorCode } from 'jsonc-parser';
import { ContractError, reasonOf } from '../contract-error.js';

/** The most bytes in a document. */
const MAX_BYTES = 32 * 1024 * 1024;

// The core schema leaves an unquoted date as text, as JSON would have it.
const YAML_SCHEMA = yaml.CORE_SCHEMA.extend({
  implicit: [(yaml as unknown as { types: { merge: yaml.Type } }).types.merge],
});

/** Refuses a size past the limit. */
export function expectSize(bytes: number, name: string): void {
  if (bytes > MAX_BYTES)
    throw new ContractError(name, `it is larger than ${MAX_BYTES / 1024 / 1024} MiB.`);
}

/** Reads JSON, which may have comments, or YAML, in UTF-8 or UTF-16, with or without a byte-order mark. */
export function parseBytes(bytes: Uint8Array, name: string): unknown {
  const text = decode(bytes, name);
  if (text.trim() === '') throw new ContractError(name, 'it is empty.');
  try {
    return JSON.parse(text);
  } catch {
    if (/^<{7} /m.test(text))
      throw new ContractError(
        name,
        'it has the marks of a merge conflict. If it is a snapshot, "api-versioning snapshot" writes it anew with --base or --force.',
      );
    // YAML would take some broken JSON for something else.
    if (/^\s*(\/[/*]|\{\s*("|\/[/*]|$))/.test(text)) return parseLenientJson(text, name);
  }
  try {
    return yaml.load(text, { schema: YAML_SCHEMA });
  } catch (error) {
    const { mark, reason = reasonOf(error) } = error as Partial<yaml.YAMLException>;
    throw new ContractError(
      mark ? `${name}:${mark.line + 1}:${mark.column + 1}` : name,
      `it is neither JSON nor YAML: ${reason}.`,
    );
  }
}

function parseLenientJson(text: string, name: string): unknown {
  const errors: ParseError[] = [];
  let value: unknown;
  try {
    value = parseJsonc(text, errors, { allowTrailingComma: true });
  } catch {
    throw new ContractError(name, 'it is not valid JSON: it nests too deep.');
  }
  const [first] = errors;
  if (!first) return value;
  const lines = text.slice(0, first.offset).split('\n');
  const reason = printParseErrorCode(first.error)
    .replace(/\B[A-Z]/g, ' $&')
    .toLowerCase();
  throw new ContractError(
    `${name}:${lines.length}:${(lines.at(-1)?.length ?? 0) + 1}`,
    `it is not valid JSON: ${reason}.`,
  );
}

function encodingOf([first, second]: Uint8Array): string {
  // A document starts with ASCII, so with no mark a zero byte gives UTF-16 away.
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}

function decode(bytes: Uint8Array, name: string): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const before = new TextDecoder(encoding).decode(bytes).split('\ufffd', 1).join();
    throw new ContractError(
      `${name}:${before.split('\n').length}`,
      `it is not valid ${encoding.toUpperCase()}. Save it as UTF-8.`,
    );
  }
}
