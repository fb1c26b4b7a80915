import { z } from 'zod';

/** A review of a product. */
export const Review = z
  .object({
    id: z.number().int(),
    stars: z.number().int().min(1).max(5).meta({ example: 4 }),
    text: z.string().max(500).meta({ example: 'Boils fast.' }),
  })
  .meta({ id: 'Review' });

/** A review as it is written. */
export const NewReview = Review.omit({ id: true }).strict().meta({ id: 'NewReview' });
