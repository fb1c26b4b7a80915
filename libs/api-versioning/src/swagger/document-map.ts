import type { Document } from '../changes/index.js';

/** A `Map` of documents by version, each of which is built when it is first read. */
export class DocumentMap extends Map<string, Document> {
  readonly #unread: Set<string>;
  readonly #build: (version: string) => Document;

  constructor(versions: readonly string[], build: (version: string) => Document) {
    super();
    this.#unread = new Set(versions);
    this.#build = build;
    for (const version of versions) super.set(version, undefined as never);
  }

  /** Whether a map is one of these, and nobody has read a document of it. */
  static isUnread(
    documents: ReadonlyMap<string, object>,
    version: string,
  ): documents is DocumentMap {
    return #unread in documents && documents.#unread.has(version);
  }

  /** A document that nobody has read, and so nobody has changed, without keeping it. */
  static buildUnread(
    documents: ReadonlyMap<string, object>,
    version: string,
  ): Document | undefined {
    return DocumentMap.isUnread(documents, version) ? documents.#build(version) : undefined;
  }

  override get(version: string): Document | undefined {
    const built = DocumentMap.buildUnread(this, version);
    if (built && this.has(version)) this.set(version, built);
    return super.get(version);
  }

  override set(version: string, document: Document): this {
    this.#unread.delete(version);
    return super.set(version, document);
  }

  override *entries(): MapIterator<[string, Document]> {
    for (const version of this.keys()) yield [version, this.get(version) as Document];
  }

  override *values(): MapIterator<Document> {
    for (const [, document] of this.entries()) yield document;
  }

  override [Symbol.iterator](): MapIterator<[string, Document]> {
    return this.entries();
  }

  override forEach(
    visit: (document: Document, version: string, map: Map<string, Document>) => void,
    self?: unknown,
  ): void {
    for (const [version, document] of this.entries()) visit.call(self, document, version, this);
  }
}
