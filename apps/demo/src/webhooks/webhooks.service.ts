import { Injectable } from '@nestjs/common';
import { ApiVersioningService } from 'nestjs-api-versioning';
import { type DeliveryDto, PaymentEventDto } from './webhook.dto.js';

const SUBSCRIBERS = [
  { url: 'https://books.example.com/hook', version: '2024-03-01' },
  { url: 'https://alerts.example.com/hook', version: '2024-11-15' },
  { url: 'https://crm.example.com/hook', version: '2025-09-01' },
];

/** Renders each event in the version that its subscriber is pinned to. */
@Injectable()
export class WebhooksService {
  /** The last event's deliveries. The demo keeps them instead of sending them. */
  deliveries: DeliveryDto[] = [];

  constructor(private readonly versioning: ApiVersioningService) {}

  publish(event: PaymentEventDto): void {
    this.deliveries = SUBSCRIBERS.map(({ url, version }) => ({
      url,
      version,
      event: this.versioning.downgrade(PaymentEventDto, event, version),
    }));
  }
}
