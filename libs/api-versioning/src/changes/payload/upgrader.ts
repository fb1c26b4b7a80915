import type { FieldError } from '../../nest/validation-pipe.js';
import { isRecord } from '../../support/is-record.js';
import { isPartialClass } from '../types/lineage.js';
import type { Model, TypeNode } from '../types/type-node.js';
import { errorAt, InputError, type Path } from './input-error.js';
import { type Data, mapValues } from './plain.js';
import { type InputKind, type Place, StepUpgrade, type UpgradeParts } from './step-upgrade.js';

/** Takes one input up from its client's version, a version at a time. It never changes the input. */
export class Upgrade {
  /** The fields of later versions that the client sent. They are dropped; a strict pipe refuses them. */
  readonly unknownFields: FieldError[] = [];
  private readonly steps: StepUpgrade;
  private version = 0;

  constructor(
    private readonly parts: UpgradeParts,
    private readonly clientVersion: number,
    private readonly kind: InputKind,
  ) {
    this.steps = new StepUpgrade(parts, kind, this.unknownFields);
  }

  /** From the shape of the version before to the shape of `version`. */
  to(version: number, type: TypeNode, value: unknown): unknown {
    this.version = version;
    if (value === null && this.touches(type)) throw shapeError(undefined, type);
    return this.visit(type, value, { isMerged: !!this.kind.isPatch });
  }

  /** Like `to`, for an input that a later `Change.endpoint` has yet to give the declared structure. */
  searching(version: number, type: TypeNode, value: unknown, path?: Path): unknown {
    this.version = version;
    if (!this.touches(type)) return value;
    const inner = (item: unknown, name: string | number): unknown =>
      this.searching(version, type, item, { name: String(name), parent: path });
    if (Array.isArray(value)) return value.map(inner);
    if (!isRecord(value)) return value;
    const { matcher, reach, history } = this.parts;
    // One field of either side is enough, so that padding cannot smuggle a later field past.
    const sharing = reach
      .of(type)
      .models.filter((it) =>
        [version - 1, version].some((at) => matcher.sharedKeys(it, value, at) > 0),
      );
    const model = matcher.closest(sharing, value, version - 1);
    if (!model) return mapValues(value, inner);
    const fields = history.fieldsAt(model, version - 1);
    const data = mapValues(value, (item, name) => (fields.has(name) ? item : inner(item, name)));
    return this.visit(model, data, { path, isMerged: !!this.kind.isPatch });
  }

  private touches(type: TypeNode): boolean {
    return this.parts.reach.isChanged(type, this.version, this.version - 1);
  }

  private visit(type: TypeNode, value: unknown, place: Place): unknown {
    if (value === null || value === undefined || !this.touches(type)) return value;
    const { path } = place;
    if (type.kind === 'union') {
      const option =
        typeof value === 'object'
          ? this.parts.matcher.optionOf(type, value, this.version - 1)
          : undefined;
      if (!option && Array.isArray(value)) throw shapeError(path, type);
      return option ? this.visit(option, value, place) : value;
    }
    if (type.kind === 'model' && isRecord(value)) return this.visitModel(type, value, place);
    if (!('item' in type)) throw shapeError(path, type);

    const visitItem = (item: unknown, name: string | number): unknown =>
      this.visit(type.item, item, {
        path: { name: String(name), parent: path },
        isMerged: place.isMerged && (type.kind === 'map' || !path),
      });
    if (type.kind === 'map' && isRecord(value)) return mapValues(value, visitItem);
    if (type.kind !== 'map' && Array.isArray(value)) return value.map(visitItem);
    if (type.kind === 'oneOrList') return this.visit(type.item, value, place);
    throw shapeError(path, type);
  }

  private visitModel(model: Model, source: Data, place: Place): unknown {
    const { history } = this.parts;
    const { version } = this;
    const isMerged = place.isMerged || model.classes.some(isPartialClass);
    const pathTo = (name: string): Path => ({
      name: history.olderName(model, name, version - 1, this.clientVersion),
      parent: place.path,
    });
    const fields = history.fieldsAt(model, version - 1);
    let data = mapValues(source, (value, name) => {
      const type = fields.get(name)?.type;
      return type && this.touches(type)
        ? this.visit(type, value, { path: pathTo(name), isMerged })
        : value;
    });
    // Copied onto an instance, it would become the prototype and bring later fields with it.
    delete data['__proto__'];
    for (const step of history.between(model, version, version - 1).reverse()) {
      const here = { path: place.path, isMerged };
      data =
        step.kind === 'fields'
          ? this.steps.changeFields(step, data, here, pathTo)
          : this.steps.reshape(step, data, here, pathTo);
    }
    return data;
  }
}

function shapeError(path: Path | undefined, { kind }: TypeNode): InputError {
  const [rule, shape] = kind === 'list' ? ['isArray', 'an array'] : ['isObject', 'an object'];
  return new InputError(errorAt(path, rule, (name) => `${name} must be ${shape}`));
}
