import { Controller, Get } from '@nestjs/common';
import { ApiOkResponse, ApiTags } from '@nestjs/swagger';
import { Version, VERSION_NEUTRAL } from 'nestjs-api-versioning';
import { DeliveryDto } from './webhook.dto.js';
import { WebhooksService } from './webhooks.service.js';

/** Shows what the subscribers would have been sent. */
@ApiTags('Webhooks')
@Controller('webhooks')
@Version(VERSION_NEUTRAL)
export class WebhooksController {
  constructor(private readonly webhooks: WebhooksService) {}

  @Get('deliveries')
  @ApiOkResponse({ type: [DeliveryDto] })
  deliveries(): DeliveryDto[] {
    return this.webhooks.deliveries;
  }
}
