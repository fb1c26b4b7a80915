import { Body, Controller, Get, Post } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiTags } from '@nestjs/swagger';
import { WebhooksService } from '../webhooks/webhooks.service.js';
import { CreatePaymentDto, PaymentDto } from './payment.dto.js';

/** Payments in every version. It knows the newest shape only; `versions.ts` says what changed. */
@ApiTags('Payments')
@Controller('payments')
export class PaymentsController {
  private readonly payments: PaymentDto[] = [];

  constructor(private readonly webhooks: WebhooksService) {}

  @Post()
  @ApiCreatedResponse({ type: PaymentDto })
  create(@Body() { amount, method }: CreatePaymentDto): PaymentDto {
    const confirmationRequired = method === 'TRANSFER';
    const payment: PaymentDto = {
      id: `pay_${this.payments.length + 1}`,
      amount,
      method,
      status: confirmationRequired ? 'pending' : 'succeeded',
      createdAt: new Date(),
      confirmationRequired,
    };
    this.payments.push(payment);
    this.webhooks.publish({ type: 'payment.created', payment });
    return payment;
  }

  @Get()
  @ApiOkResponse({ type: [PaymentDto] })
  list(): PaymentDto[] {
    return this.payments;
  }
}
