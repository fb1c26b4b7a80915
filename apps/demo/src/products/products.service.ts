import { Injectable, NotFoundException } from '@nestjs/common';
import type { CreateProductDto, ProductDto } from './product.dto.js';

/** The catalogue, in memory. */
@Injectable()
export class ProductsService {
  private readonly products: ProductDto[] = [
    { id: 1, title: 'Pour-over kettle', priceCents: 4900 },
    { id: 2, title: 'Hand grinder', priceCents: 8950 },
  ];

  /** The products whose title holds a text. */
  search(text = ''): ProductDto[] {
    return this.products.filter(({ title }) => title.toLowerCase().includes(text.toLowerCase()));
  }

  /** One product, or 404. */
  get(id: number): ProductDto {
    const product = this.products.find((it) => it.id === id);
    if (!product) throw new NotFoundException(`There is no product ${id}.`);
    return product;
  }

  /** Adds a product. */
  create({ title, priceCents }: CreateProductDto): ProductDto {
    const product = { id: this.products.length + 1, title, priceCents };
    this.products.push(product);
    return product;
  }
}
