import { type Json, objectOf } from '../document/json.js';
import type { DiffContext, Side } from './diff-context.js';
import type { Site } from './evidence.js';
import { pairUp, type SideName } from './operations.js';

interface Media {
  readonly type: string;
  readonly schema: unknown;
}

/** Compares the bodies of a request or a response, by media type. */
export function compareContent(context: DiffContext, site: Site, before: Json, after: Json): void {
  const old = mediaOf(before, context.before);
  const now = mediaOf(after, context.after);
  const unmarked = ({ type }: Media, side: SideName): string => context[side].marks.mediaType(type);
  const { pairs, removed, added } = pairUp(old, now, [({ type }) => type, unmarked]);

  for (const media of removed) {
    // What is sent must fall within a range that the other end takes.
    const wider = now.find(({ type }) =>
      site.flow === 'request' ? isWithin(media.type, type) : isWithin(type, media.type),
    );
    if (wider) pairs.push([media, wider]);
    else context.reportAt(site, 'media-type-removed', `The media type ${media.type} is gone.`);
  }
  for (const { type } of added.filter((media) => !pairs.some(([, partner]) => partner === media))) {
    context.reportAt(site, 'media-type-added', `The media type ${type} is new.`);
  }
  for (const [one, other] of pairs) {
    const location = `${site.location}${old.length > 1 ? ` (${one.type})` : ''}`;
    const oldNode = context.before.graph.nodeOf([one.schema]);
    const newNode = context.after.graph.nodeOf([other.schema]);
    context.compareSchemas({ ...site, location }, 'The body', oldNode, newNode);
  }
}

function mediaOf({ content }: Json, { document }: Side): Media[] {
  return Object.entries(objectOf(content)).map(([type, media]) => ({
    type: type
      .toLowerCase()
      .replace(/\s+/g, '')
      .replace(/;charset="?utf-8"?/, ''),
    schema: schemaOfMedia(document.resolve(media)),
  }));
}

/** The schema of a body. OpenAPI 3.2 describes a stream by its items, and reads it as a list of them. */
export function schemaOfMedia({ schema, itemSchema }: Json): unknown {
  if (itemSchema === undefined) return schema;
  return { type: 'array', items: itemSchema, ...(schema !== undefined && { allOf: [schema] }) };
}

function isWithin(type: string, range: string): boolean {
  return (
    range === '*/*' ||
    (range.endsWith('/*') && type.startsWith(range.slice(0, -1))) ||
    type.startsWith(`${range};`)
  );
}
