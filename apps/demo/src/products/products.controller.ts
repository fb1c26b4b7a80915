import { Body, Controller, Get, Param, ParseIntPipe, Post, Query } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiTags } from '@nestjs/swagger';
import { Deprecated, Version } from 'nestjs-api-versioning';
import { CreateProductDto, ProductDto } from './product.dto.js';
import { ProductsService } from './products.service.js';

/** Products from 2025-09-01 on. Each handler replaces its namesake in the legacy controller. */
@ApiTags('Products')
@Controller('products')
@Version({ since: '2025-09-01' })
export class ProductsController {
  constructor(private readonly products: ProductsService) {}

  @Get()
  @ApiOkResponse({ type: [ProductDto] })
  list(): ProductDto[] {
    return this.products.search();
  }

  @Get(':id')
  @ApiOkResponse({ type: ProductDto })
  get(@Param('id', ParseIntPipe) id: number): ProductDto {
    return this.products.get(id);
  }

  @Get('search')
  @ApiOkResponse({ type: [ProductDto] })
  search(@Query('q') text: string): ProductDto[] {
    return this.products.search(text);
  }

  @Get('featured')
  @Deprecated({ deprecatedAt: '2026-02-01', link: 'https://example.com/shop/featured' })
  @ApiOkResponse({ type: ProductDto })
  featured(): ProductDto {
    return this.products.get(1);
  }

  @Post()
  @ApiCreatedResponse({ type: ProductDto })
  create(@Body() product: CreateProductDto): ProductDto {
    return this.products.create(product);
  }
}
