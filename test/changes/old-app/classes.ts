// Declares the models of one version as classes, with class-validator and Swagger's decorators.
import {
  ApiExtraModels,
  ApiProperty,
  getSchemaPath,
  IntersectionType,
  OmitType,
  PartialType,
  PickType,
} from '@nestjs/swagger';
import { Exclude, Transform, Type } from 'class-transformer';
import * as rules from 'class-validator';
import { PETS, present, valuesOf } from './models';
import { defaultOf, minimumOf, schemaOf } from './scalars';

const DESIGN_TYPES = { number: Number, flag: Boolean, enums: Array, list: Array, union: Object };

/** The class of each model, and of those that are derived from `Order`. */
export function classesOf(models, setup) {
  const classes = {};
  const declare = (name, fields, Base = class {}) => {
    const initialized = setup.defaultsIn === 'model' ? present(fields) : [];
    const type = class extends Base {
      constructor() {
        super();
        for (const field of initialized)
          if (field.default !== undefined) this[field.name] = defaultOf(field);
      }
    };
    Object.defineProperty(type, 'name', { value: name });
    for (const field of present(fields))
      for (const decorate of decoratorsOf(field, classes, setup))
        decorate(type.prototype, field.name);
    Exclude({ toPlainOnly: true })(type.prototype, 'secret');
    classes[name] = type;
  };
  for (const name of ['Part', 'Address', ...PETS, 'Order', 'Extra', 'Filter'])
    declare(name, models[name]);

  const { Order, Extra } = classes;
  ApiExtraModels(...PETS.map((name) => classes[name]))(Order);
  const namesWith = (mark) =>
    present(models.Order)
      .filter((field) => field[mark])
      .map(({ name }) => name);
  declare('Partial', [], PartialType(Order));
  declare('Picked', [], PickType(Order, namesWith('isPicked')));
  declare('Omitted', [], OmitType(Order, namesWith('isOmitted')));
  declare('Joined', [], IntersectionType(Order, Extra));
  declare('Special', models.Special, Order);
  return classes;
}

function decoratorsOf(field, classes, setup) {
  const designType = field.kind === 'one' ? classes[field.of] : DESIGN_TYPES[field.kind];
  return [
    Reflect.metadata('design:type', designType ?? String),
    ApiProperty({ ...propertyOf(field, classes, setup), required: !field.isOptional }),
    ...(field.isOptional ? [rules.IsOptional()] : []),
    ...(field.isNullable ? [rules.ValidateIf((_, value) => value !== null)] : []),
    ...validatorsOf(field),
    ...transformersOf(field, classes, setup),
  ];
}

function propertyOf(field, classes, setup) {
  if (field.of) return { type: () => classes[field.of], isArray: field.kind === 'list' };
  if (field.kind !== 'union') return schemaOf(field);
  const [cat, dog, bird] = PETS.map((name) => ({ $ref: getSchemaPath(classes[name]) }));
  const discriminated = setup.unions === 'discriminated' && {
    discriminator: { propertyName: 'kind' },
  };
  return { oneOf: [{ oneOf: [cat, dog], ...discriminated }, bird] };
}

function validatorsOf(field) {
  const options = field.hasOwnMessage ? { message: 'ERR-0042' } : {};
  const validators = {
    number: () => [
      rules.IsNumber({}, options),
      field.min !== undefined && rules.Min(minimumOf(field)),
    ],
    text: () => [rules.IsString(options), field.maxLength && rules.MaxLength(field.maxLength)],
    flag: () => [rules.IsBoolean(options)],
    tag: () => [rules.IsIn([field.tag])],
    enum: () => [rules.IsIn(valuesOf(field), options)],
    enums: () => [rules.IsArray(), rules.IsIn(valuesOf(field), { ...options, each: true })],
    one: () => [rules.IsObject(), rules.ValidateNested()],
    union: () => validators.one(),
    list: () => [rules.IsArray(), rules.ValidateNested({ each: true })],
  };
  return validators[field.kind]().filter(Boolean);
}

function transformersOf(field, classes, setup) {
  if (field.of) return [Type(() => classes[field.of])];
  if (field.kind === 'union') {
    const subTypes = PETS.map((name) => ({ name, value: classes[name] }));
    const discriminator = { property: 'kind', subTypes };
    return [Type(() => Object, { discriminator, keepDiscriminatorProperty: true })];
  }
  if (field.kind === 'number' && setup.coercion !== 'implicit')
    return field.isInQuery || setup.coercion === 'declared' ? [Type(() => Number)] : [];
  if (field.isInQuery && field.kind === 'flag')
    return [Transform(({ obj, key }) => ({ true: true, false: false })[obj[key]] ?? obj[key])];
  if (field.isInQuery && field.kind === 'enums')
    return [Transform(({ value }) => (typeof value === 'string' ? value.split(',') : value))];
  return [];
}
