import { ApiProperty } from '@nestjs/swagger';
import { IsIn, IsInt, Min } from 'class-validator';

const METHODS = ['CARD', 'TRANSFER', 'WALLET'] as const;

/** A payment to take. */
export class CreatePaymentDto {
  @ApiProperty({ type: 'integer', description: 'In cents.', example: 4900 })
  @IsInt()
  @Min(1)
  amount!: number;

  @ApiProperty({ enum: METHODS })
  @IsIn(METHODS)
  method!: (typeof METHODS)[number];
}

/** A payment. */
export class PaymentDto extends CreatePaymentDto {
  @ApiProperty({ example: 'pay_1' })
  id!: string;

  @ApiProperty({ enum: ['pending', 'succeeded'] })
  status!: 'pending' | 'succeeded';

  @ApiProperty()
  createdAt!: Date;

  @ApiProperty()
  confirmationRequired!: boolean;
}
