// The three ways in which an app gives Nest its models: each says how a handler declares its input
// and its response, and which pipe and serializer go with that.
import * as nest from '@nestjs/common';
import { ApiResponse } from '@nestjs/swagger';
import * as nestZod from 'nestjs-zod';
import { dtoOf } from '../../support/zod';
import { classesOf } from './classes';
import { schemasOf } from './schemas';

const { SerializeOptions, UseInterceptors } = nest;

export const STYLE_KITS = {
  classes: {
    typesOf: classesOf,
    input: (source, type, pipes) => [source(...pipes), type],
    response: (type, { isList }) => ApiResponse({ status: 200, type, isArray: isList }),
    serializer: (type, { setup }) => [
      UseInterceptors(nest.ClassSerializerInterceptor),
      ...(setup.serializer === 'typed' ? [SerializeOptions({ type })] : []),
    ],
    pipeClass: () => nest.ValidationPipe,
    pipeOptions: (setup) => ({
      transform: setup.transforms,
      whitelist: setup.unknownFields !== 'kept',
      forbidNonWhitelisted: setup.unknownFields === 'refused',
      stopAtFirstError: setup.stopsAtFirstError,
      transformOptions: { enableImplicitConversion: setup.coercion === 'implicit' },
    }),
  },
  zod: {
    typesOf: schemasOf,
    input: (source, schema, pipes) => [source({ schema, pipes }), Object],
    response: (standardSchema, { isList }) =>
      ApiResponse({ status: 200, standardSchema, isArray: isList }),
    serializer: (schema) => [
      UseInterceptors(nest.StandardSchemaSerializerInterceptor),
      SerializeOptions({ schema }),
    ],
    pipeClass: () => nest.StandardSchemaValidationPipe,
    pipeOptions: (setup) => ({ transform: setup.transforms }),
  },
  'nestjs-zod': {
    typesOf: (models, setup) =>
      Object.fromEntries(
        Object.entries(schemasOf(models, setup)).map(([name, schema]) => [
          name,
          dtoOf(name, schema),
        ]),
      ),
    input: (source, type, pipes) => [source(...pipes), type],
    response: (type, { isList }) => ApiResponse({ status: 200, type, isArray: isList }),
    serializer: (type, { isList }) => [
      UseInterceptors(nestZod.ZodSerializerInterceptor),
      nestZod.ZodSerializerDto(isList ? [type] : type),
    ],
    pipeClass: (exceptionFactory) =>
      nestZod.createZodValidationPipe({
        createValidationException: exceptionFactory && (({ issues }) => exceptionFactory(issues)),
      }),
    pipeOptions: () => undefined,
  },
};
