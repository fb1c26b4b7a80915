import { ValidationPipe } from '@nestjs/common';
import { ApiOkResponse } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { IsIn, IsInt, IsString, Max, ValidateNested } from 'class-validator';
import { ApiVersioningModule, Change } from 'nestjs-api-versioning';
import { controllerWith, numbered } from './controllers.js';
import type { AppPlan } from './launch.js';

class Item {
  @IsString() title!: string;
  @IsInt() @Max(1000) quantity!: number;
  @IsIn(['open', 'held']) status!: string;
}

class Basket {
  @ValidateNested() @Type(() => Item) items!: Item[];
}

/** An app whose every version after the first renames two fields of a validated model. */
export function validatingApp(versions: number): AppPlan {
  const nameIn = (field: string, version: number): string =>
    version === versions ? field : field + version;
  const declared = numbered(versions).map((version, index) => {
    if (index === 0) return version;
    const changes = ['title', 'quantity'].map((field) =>
      Change.fieldRenamed(Item, { from: nameIn(field, index), to: nameIn(field, index + 1) }),
    );
    if (index === 1)
      changes.push(Change.enumValueAdded(Item, 'status', { value: 'held', fallback: 'open' }));
    return { version, changes };
  });
  const handler = {
    path: 'order',
    takes: Basket,
    answer: () => 'taken',
    decorators: [ApiOkResponse({ type: String })],
  };
  return {
    imports: [ApiVersioningModule.forRoot({ versions: declared })],
    controllers: [controllerWith([handler])],
    setUp: (app) => app.useGlobalPipes(new ValidationPipe({ whitelist: true })),
  };
}

/** A body in which each field of each item breaks a rule. `suffix` ends the names of an old version. */
export function invalidBasket(items: number, suffix = ''): string {
  const item = { [`title${suffix}`]: 1, [`quantity${suffix}`]: 5000, status: 'lost' };
  return JSON.stringify({ items: Array.from({ length: items }, () => item) });
}
