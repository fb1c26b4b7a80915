import { createZodDto } from 'nestjs-zod';

/** A DTO of nestjs-zod, whose class has a name. */
export const dtoOf = (name, schema) => ({ [name]: class extends createZodDto(schema) {} })[name];
