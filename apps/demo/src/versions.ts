import { Change, type VersionDefinition } from 'nestjs-api-versioning';
import { CustomerDto, LegacyCustomerDto } from './customers/customer.dto.js';
import { CustomersController } from './customers/customers.controller.js';
import { CreatePaymentDto, PaymentDto } from './payments/payment.dto.js';
import { Review } from './reviews/review.schema.js';

const DAY = 86_400_000;

/** A customer as contracts/2024-11-15.json has it. `CustomerDto` may move on, and this stays. */
interface SplitCustomer {
  firstName: string;
  lastName: string;
  email: string;
}

/** The shop's versions: one sunset, one deprecated and two stable, with what each changed. */
export function shopVersions(now = new Date()): VersionDefinition[] {
  // A real API names a fixed day. The demo's sunset keeps its distance, so that it never arrives.
  const sunsetAt = new Date((Math.floor(now.getTime() / DAY) + 180) * DAY);
  const link = 'https://example.com/shop/upgrading';
  return [
    {
      version: '2023-04-01',
      releasedAt: '2023-04-01',
      deprecatedAt: '2024-03-01',
      sunsetAt: '2025-03-01',
      link,
    },
    { version: '2024-03-01', releasedAt: '2024-03-01', deprecatedAt: '2025-09-01', sunsetAt, link },
    {
      version: '2024-11-15',
      releasedAt: '2024-11-15',
      changes: [
        Change.fieldAdded(CreatePaymentDto, 'method', {
          default: 'CARD',
          description: 'A payment names its method. It was always a card.',
        }),
        Change.modelReshaped(CustomerDto, {
          description: 'The `name` of a customer is split into `firstName` and `lastName`.',
          from: LegacyCustomerDto,
          up: ({ name, ...rest }) => {
            const [firstName, ...others] = name.trim().split(/\s+/);
            return { ...rest, firstName, lastName: others.join(' ') };
          },
          down: ({ firstName, lastName, ...rest }: SplitCustomer) => ({
            ...rest,
            name: `${firstName} ${lastName}`.trim(),
          }),
        }),
      ],
    },
    {
      version: '2025-09-01',
      releasedAt: '2025-09-01',
      changes: [
        ...['id', 'status', 'createdAt', 'confirmationRequired'].map((field) =>
          Change.fieldAdded(PaymentDto, field),
        ),
        Change.fieldRenamed(Review, { from: 'rating', to: 'stars' }),
        Change.responseWrapped(CustomersController, 'list', { key: 'data' }),
      ],
    },
  ];
}
