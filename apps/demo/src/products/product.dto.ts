import { ApiProperty } from '@nestjs/swagger';
import { IsInt, IsNumber, IsString, Length, Min } from 'class-validator';

/** A new product, with its price in cents. */
export class CreateProductDto {
  @ApiProperty({ example: 'Pour-over kettle' })
  @IsString()
  @Length(1, 80)
  title!: string;

  @ApiProperty({ type: 'integer', example: 4900 })
  @IsInt()
  @Min(0)
  priceCents!: number;
}

/** A product. */
export class ProductDto extends CreateProductDto {
  @ApiProperty({ type: 'integer', example: 1 })
  id!: number;
}

/** A new product before 2025-09-01, with its price in euros. */
export class CreateLegacyProductDto {
  @ApiProperty({ example: 'Pour-over kettle' })
  @IsString()
  @Length(1, 80)
  name!: string;

  @ApiProperty({ example: 49 })
  @IsNumber({ maxDecimalPlaces: 2 })
  @Min(0)
  price!: number;
}

/** A product before 2025-09-01. */
export class LegacyProductDto extends CreateLegacyProductDto {
  @ApiProperty({ type: 'integer', example: 1 })
  id!: number;
}
