// The chain of pipes that an app's input goes through.
import { BadRequestException, UnprocessableEntityException } from '@nestjs/common';
import { STYLE_KITS } from './styles';

// It takes an error of class-validator, or an issue of zod.
function described({ property, constraints, children, path, code, message }) {
  if (path) return { path, code, message };
  return { property, constraints, children: children?.map(described) };
}

const EXCEPTION_FACTORIES = {
  factory: (errors) => new UnprocessableEntityException({ problems: errors.map(described) }),
  firstError: (errors) => new BadRequestException({ problems: [described(errors.shift())] }),
};

function subclassOf(Pipe) {
  return class extends Pipe {
    #status = 'rejected';

    async transform(value, metadata) {
      try {
        return await super.transform(value, metadata);
      } catch (error) {
        throw new UnprocessableEntityException({ ...error.getResponse(), status: this.#status });
      }
    }
  };
}

const copyingPipe = {
  transform: (value) => (value === undefined ? value : JSON.parse(JSON.stringify(value))),
};

/** The pipes that run `before` the app's main one, which are global, and the `main` one. */
export function pipesOf(setup) {
  const { pipeClass, pipeOptions } = STYLE_KITS[setup.style];
  const options = pipeOptions(setup);
  const exceptionFactory = EXCEPTION_FACTORIES[setup.pipe];
  const Stock = pipeClass(exceptionFactory);
  const Main = setup.pipe === 'subclass' ? subclassOf(Stock) : Stock;
  const before = {
    none: [],
    copying: [copyingPipe],
    validating: [new (pipeClass())(options && { ...options, transform: false })],
  };
  return {
    before: before[setup.pipeBefore],
    main: new Main(options && { ...options, exceptionFactory }),
  };
}
