// Declares DTOs briefly, each field with its Swagger decorator and its validators.
import { ApiProperty } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import {
  IsBoolean,
  IsDefined,
  IsIn,
  IsInt,
  IsOptional,
  IsString,
  ValidateNested,
} from 'class-validator';

export const field = (options, ...rules) => ({ options, rules });

export const text = field({ type: String }, IsString());
export const count = field({ type: 'integer' }, IsInt());
export const flag = field({ type: Boolean }, IsBoolean());
export const texts = field({ type: [String] }, IsString({ each: true }));
export const oneOf = (...values) => field({ enum: values }, IsIn(values));
export const object = (type) =>
  field(
    { type: () => type },
    IsDefined(),
    ValidateNested(),
    Type(() => type),
  );
export const listOf = (type) =>
  field(
    { type: () => type, isArray: true },
    ValidateNested(),
    Type(() => type),
  );
export const more = ({ options, rules }, extra, ...added) =>
  field({ ...options, ...extra }, ...rules, ...added);
export const optional = ({ options, rules }) => ({
  options: { ...options, required: false },
  rules,
  isOptional: true,
});
export const nullable = ({ options, rules }) => ({
  options: { ...options, nullable: true },
  rules,
  isOptional: true,
});

export function dto(name, fields, type = { [name]: class {} }[name]) {
  for (const [key, { options, rules, isOptional }] of Object.entries(fields))
    for (const decorate of [ApiProperty(options), ...rules, ...(isOptional ? [IsOptional()] : [])])
      decorate(type.prototype, key);
  return type;
}
