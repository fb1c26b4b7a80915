import { ApiProperty } from '@nestjs/swagger';
import { type ApiChange, Change } from 'nestjs-api-versioning';

/** What a line is for. */
export class Product {
  @ApiProperty() sku!: string;
  @ApiProperty() title!: string;
  @ApiProperty() grams!: number;
  @ApiProperty() stock!: number;
  @ApiProperty() brand!: string;
}

/** One line of an order. */
export class Line {
  @ApiProperty() id!: number;
  @ApiProperty() quantity!: number;
  @ApiProperty() cents!: number;
  @ApiProperty({ enum: ['open', 'held'] }) status!: string;
  @ApiProperty() note!: string;
  @ApiProperty() giftWrap!: boolean;
  @ApiProperty() product!: Product;
}

/** The model of the payload. */
export class Order {
  @ApiProperty() id!: number;
  @ApiProperty({ type: [Line] }) lines!: Line[];
}

/** An order whose lines and their products are `objects` objects in all. */
export function orderOf(objects: number): Order {
  const lines = Array.from({ length: objects / 2 }, (_, id) => ({
    id,
    quantity: 1 + (id % 5),
    cents: 100 * id + 50,
    status: id % 4 === 0 ? 'held' : 'open',
    note: 'Leave it at the door',
    giftWrap: id % 2 === 0,
    product: {
      sku: `SKU-${id}`,
      title: `Product ${id}`,
      grams: 250 * id,
      stock: id % 3,
      brand: 'Acme',
    },
  }));
  return { id: 1, lines };
}

const number = { type: 'number' };
const boolean = { type: 'boolean' };

/** Twenty changes, one for each version after the first. */
export const ORDER_CHANGES: readonly ApiChange[] = [
  Change.fieldRenamed(Order, { from: 'items', to: 'entries' }),
  Change.fieldRenamed(Line, { from: 'qty', to: 'count' }),
  Change.fieldRenamed(Product, { from: 'name', to: 'label' }),
  Change.fieldRemoved(Line, 'currency', { schema: { type: 'string' }, value: 'EUR' }),
  Change.fieldRenamed(Line, { from: 'article', to: 'item' }),
  Change.fieldConverted(Line, 'price', {
    schema: number,
    up: (it: number) => Math.round(it * 100),
    down: (it: number) => it / 100,
  }),
  Change.fieldAdded(Product, 'brand'),
  Change.fieldRenamed(Line, { from: 'price', to: 'cents' }),
  Change.fieldRemoved(Product, 'inStock', {
    schema: boolean,
    value: (it: Product) => it.stock > 0,
  }),
  Change.fieldRenamed(Product, { from: 'code', to: 'sku' }),
  Change.enumValueAdded(Line, 'state', { value: 'held', fallback: 'open' }),
  Change.fieldRenamed(Line, { from: 'count', to: 'quantity' }),
  Change.fieldConverted(Product, 'weight', {
    schema: number,
    up: (it: number) => it * 1000,
    down: (it: number) => it / 1000,
  }),
  Change.fieldRenamed(Product, { from: 'weight', to: 'grams' }),
  Change.fieldAdded(Line, 'giftWrap', { default: false }),
  Change.fieldRenamed(Line, { from: 'state', to: 'status' }),
  Change.fieldRenamed(Product, { from: 'label', to: 'title' }),
  Change.fieldRenamed(Line, { from: 'comment', to: 'note' }),
  Change.fieldRenamed(Line, { from: 'item', to: 'product' }),
  Change.fieldRenamed(Order, { from: 'entries', to: 'lines' }),
];

/** What the twenty changes add up to, written by hand. */
export function toFirstVersion({ id, lines }: Order): object {
  const items = lines.map(({ id, quantity, cents, status, note, product }) => ({
    id,
    qty: quantity,
    price: cents / 100,
    state: status === 'held' ? 'open' : status,
    comment: note,
    article: {
      code: product.sku,
      name: product.title,
      weight: product.grams / 1000,
      stock: product.stock,
      inStock: product.stock > 0,
    },
    currency: 'EUR',
  }));
  return { id, items };
}
