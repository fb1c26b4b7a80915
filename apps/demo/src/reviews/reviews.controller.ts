import {
  Body,
  Controller,
  Get,
  Post,
  StandardSchemaValidationPipe,
  UsePipes,
} from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiTags } from '@nestjs/swagger';
import type { z } from 'zod';
import { NewReview, Review } from './review.schema.js';

/** Reviews in every version, described with zod. */
@ApiTags('Reviews')
@Controller('reviews')
@UsePipes(new StandardSchemaValidationPipe())
export class ReviewsController {
  private readonly reviews: z.infer<typeof Review>[] = [{ id: 1, stars: 5, text: 'Sturdy.' }];

  @Get()
  @ApiOkResponse({ standardSchema: Review, isArray: true })
  list(): z.infer<typeof Review>[] {
    return this.reviews;
  }

  @Post()
  @ApiCreatedResponse({ standardSchema: Review })
  create(@Body({ schema: NewReview }) written: z.infer<typeof NewReview>): z.infer<typeof Review> {
    const review = { id: this.reviews.length + 1, ...written };
    this.reviews.push(review);
    return review;
  }
}
