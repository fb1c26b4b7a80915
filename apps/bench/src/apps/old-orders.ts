import { type ApiChange, Change } from 'nestjs-api-versioning';
import { Line, type Order, orderOf, Product } from './orders.js';

const RENAMED = [
  [Line, 'quantity'],
  [Product, 'title'],
  [Line, 'note'],
  [Product, 'grams'],
  [Line, 'product'],
] as const;

/** Renames, one for each version after the first, that take five fields from `note0` to `note`. */
export function renames(count: number): ApiChange[] {
  const rounds = count / RENAMED.length;
  return Array.from({ length: rounds }).flatMap((_, round) =>
    RENAMED.map(([model, name]) =>
      Change.fieldRenamed(model, {
        from: name + round,
        to: round + 1 < rounds ? name + (round + 1) : name,
      }),
    ),
  );
}

/** An order as the first version sends it. */
export function oldOrderOf(objects: number): string {
  const names = RENAMED.map(([, name]) => name).join('|');
  return JSON.stringify(orderOf(objects)).replace(
    new RegExp(`"(${names})":`, 'g'),
    (_, name: string) => `"${name}0":`,
  );
}

type OldProduct = Omit<Product, 'title' | 'grams'> & { title0: string; grams0: number };
type OldLine = Omit<Line, 'quantity' | 'note' | 'product'> & {
  quantity0: number;
  note0: string;
  product0: OldProduct;
};

/** What the renames add up to, written by hand. */
export function fromFirstVersion({ id, lines }: { id: number; lines: OldLine[] }): Order {
  return {
    id,
    lines: lines.map(
      ({
        id,
        quantity0,
        cents,
        status,
        note0,
        giftWrap,
        product0: { sku, title0, grams0, stock, brand },
      }) => ({
        id,
        quantity: quantity0,
        cents,
        status,
        note: note0,
        giftWrap,
        product: { sku, title: title0, grams: grams0, stock, brand },
      }),
    ),
  };
}
