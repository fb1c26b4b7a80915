import { ApiProperty } from '@nestjs/swagger';
import { PaymentDto } from '../payments/payment.dto.js';

/** What subscribers are told of a payment. */
export class PaymentEventDto {
  @ApiProperty({ example: 'payment.created' })
  type!: string;

  @ApiProperty()
  payment!: PaymentDto;
}

/** An event as one subscriber gets it. */
export class DeliveryDto {
  @ApiProperty()
  url!: string;

  @ApiProperty()
  version!: string;

  @ApiProperty({ type: 'object', additionalProperties: true })
  event!: unknown;
}
