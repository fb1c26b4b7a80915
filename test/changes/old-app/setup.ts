// Chooses what an app keeps through all its versions: its pipes, interceptors and ways of writing.
import { NEST } from '../../support/nest';

/** The ways to declare models that this Nest has. */
export const STYLES = [
  'classes',
  ...(NEST >= 11 ? ['nestjs-zod'] : []),
  ...(NEST >= 12 ? ['zod'] : []),
];

export function chooseSetup(dice, style, adapter) {
  const hasClasses = style === 'classes';
  const envelope = dice.pick(['none', 'none', 'interceptor', 'nested', 'handler']);
  return {
    style,
    adapter,
    unknownFields: dice.pick(['kept', 'dropped', 'refused']),
    coercion: dice.pick(['none', 'declared', ...(hasClasses ? ['implicit'] : [])]),
    transforms: style === 'nestjs-zod' || !dice.oneIn(4),
    stopsAtFirstError: hasClasses && dice.oneIn(4),
    pipe: dice.pick(['stock', 'stock', 'factory', 'firstError', 'subclass']),
    pipeScope: dice.pick(['global', 'controller', 'parameter']),
    pipeBefore: dice.pick(['none', 'none', 'copying', 'validating']),
    defaultsIn: dice.pick(['handler', 'model']),
    unions: dice.pick(['plain', 'discriminated']),
    serializer: dice.pick(['none', 'typed', ...(hasClasses ? ['instances'] : [])]),
    copiesResponses: dice.oneIn(4),
    envelope,
    declaresEnvelope: dice.oneIn(2) && envelope !== 'none',
    spelling: dice.pick(['asWritten', 'asWritten', 'snakeCase']),
    cache: dice.pick(['nest', 'own']),
  };
}
