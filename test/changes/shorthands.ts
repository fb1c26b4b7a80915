// What many specs declare in the same way. It loads no server, so the pure specs use it too.
import { ApiOkResponse, getSchemaPath } from '@nestjs/swagger';
import { Change } from 'nestjs-api-versioning';

export const renamed = (models, from = 'name', to = 'title') =>
  Change.fieldRenamed(models, { from, to });

/** A field that was in euros is now in cents. */
export const cents = (models, field = 'price') =>
  Change.fieldConverted(models, field, {
    schema: { type: 'number' },
    up: (euros) => Math.round(euros * 100),
    down: (value) => value / 100,
  });

export const ok = (type) => ApiOkResponse({ type });

export const ref = (type) => ({ $ref: getSchemaPath(type) });

export const instance = (type, members) => Object.assign(new type(), members);
