import { Body, Controller, Get, Param, ParseIntPipe, Post } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiTags } from '@nestjs/swagger';
import { CreateLegacyProductDto, LegacyProductDto, type ProductDto } from './product.dto.js';
import { ProductsService } from './products.service.js';

/** Products as they were at first. With no `@Version`, a handler serves until it is replaced. */
@ApiTags('Products')
@Controller('products')
export class LegacyProductsController {
  constructor(private readonly products: ProductsService) {}

  @Get()
  @ApiOkResponse({ type: [LegacyProductDto] })
  list(): LegacyProductDto[] {
    return this.products.search().map(toLegacy);
  }

  @Get(':id')
  @ApiOkResponse({ type: LegacyProductDto })
  get(@Param('id', ParseIntPipe) id: number): LegacyProductDto {
    return toLegacy(this.products.get(id));
  }

  @Post()
  @ApiCreatedResponse({ type: LegacyProductDto })
  create(@Body() { name, price }: CreateLegacyProductDto): LegacyProductDto {
    return toLegacy(this.products.create({ title: name, priceCents: Math.round(price * 100) }));
  }
}

function toLegacy({ id, title, priceCents }: ProductDto): LegacyProductDto {
  return { id, name: title, price: priceCents / 100 };
}
