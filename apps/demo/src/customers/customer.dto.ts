import { ApiProperty } from '@nestjs/swagger';
import { IsEmail, IsString, Length, MaxLength } from 'class-validator';

/** A customer. */
export class CustomerDto {
  @ApiProperty({ example: 'Example' })
  @Length(1, 80)
  firstName!: string;

  @ApiProperty({ example: 'Customer' })
  @IsString()
  @MaxLength(80)
  lastName!: string;

  @ApiProperty({ example: 'customer@example.com' })
  @IsEmail()
  email!: string;
}

/** A customer before 2024-11-15. */
export class LegacyCustomerDto {
  @ApiProperty({ example: 'Example Customer' })
  @Length(1, 80)
  name!: string;

  @ApiProperty({ example: 'customer@example.com' })
  @IsEmail()
  email!: string;
}

/** All customers. */
export class CustomerPageDto {
  @ApiProperty({ type: [CustomerDto] })
  data!: CustomerDto[];

  @ApiProperty({ type: 'integer' })
  total!: number;
}
