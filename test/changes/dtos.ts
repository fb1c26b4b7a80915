// Declares DTOs briefly, each field with its Swagger decorator and its validators.
import { Body, Patch, Post, ValidationPipe } from '@nestjs/common';
import { ApiCreatedResponse, ApiProperty } from '@nestjs/swagger';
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
import { v } from '../support/app';
import { expectConforms, expectDocumented } from '../support/conformance';
import { documentsOf } from '../support/openapi';
import { bootWith, route } from './routes';

const field = (options, ...rules) => ({ options, rules });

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

export const strictPipe = (options = {}) => ({
  setUp: (app) =>
    app.useGlobalPipes(
      new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true, ...options }),
    ),
});

/** Starts a route that takes a model and gives it back. `received` has what its handler got. */
export async function bootEcho(
  adapter,
  type,
  changes,
  { method = Post, pipe = {}, options = {} } = {},
) {
  const received = [];
  const decorators = [method(), ...(method === Patch ? [] : [ApiCreatedResponse({ type })])];
  const controller = route((body) => (received.push(body), body), decorators, [[Body(), type]]);
  return { ...(await bootWith(adapter, controller, changes, strictPipe(pipe), options)), received };
}

/** Posts as a version, and checks the request and the response against that version's document. */
export async function postAsDocumented(api, version, body, path = '/') {
  const document = (await documentsOf(api))[version];
  const response = await api.post(path, body, v(version));
  const { requestBody } = document.paths['/'].post;
  if (requestBody) expectConforms(document, requestBody.content['application/json'].schema, body);
  if (response.text) expectDocumented(document, '/', 'post', response);
  else expect(document.paths['/'].post.responses).toHaveProperty([response.status]);
  return response;
}
