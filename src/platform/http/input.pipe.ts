import { type ArgumentMetadata, Injectable, type Type, ValidationPipe } from '@nestjs/common';
import { getMetadataStorage, type ValidationError } from 'class-validator';
import { InvalidInput } from '../errors/domain-errors.js';

const MAX_DEPTH = 8;
const MAX_FIELDS = 200;
const MAX_VALUES = 10_000;

/** Turns a body or query into its declared class, or into an error that names the field. */
@Injectable()
export class InputPipe extends ValidationPipe {
  constructor() {
    super({
      transform: true,
      whitelist: true,
      // Otherwise a request with a misspelt "active" would succeed and change nothing.
      forbidNonWhitelisted: true,
      exceptionFactory: ([first]) => firstProblem(first!, ''),
    });
  }

  override transform(value: unknown, metadata: ArgumentMetadata): Promise<unknown> {
    if (metadata.type === 'body' && metadata.data === undefined) {
      if (typeof value !== 'object' || value === null || Array.isArray(value)) {
        throw new InvalidInput('body', 'must be a JSON object, sent with Content-Type: application/json');
      }
      checkStructure(value, 'body', 0);
    }
    const isQuery = metadata.type === 'query' && metadata.data === undefined && this.toValidate(metadata);
    if (isQuery) checkStructure(value, 'query', 0);
    return super.transform(
      isQuery ? withoutCommonFlags(value as object, metadata.metatype!) : value,
      metadata,
    );
  }
}

export function declaresField(shape: Type, name: string): boolean {
  return getMetadataStorage()
    .getTargetValidationMetadatas(shape, '', true, false)
    .some(({ propertyName }) => propertyName === name);
}

/** An interceptor reads `confirm`, `expect` and `preview` for every change, so a route's query need not declare them. */
function withoutCommonFlags(query: object, shape: Type): object {
  const passedOver = ['confirm', 'expect', 'preview'].filter((flag) => !declaresField(shape, flag));
  return Object.fromEntries(Object.entries(query).filter(([name]) => !passedOver.includes(name)));
}

/**
 * Refuses input that the validation libraries handle badly: they recurse without limit, take quadratic time over an
 * object's keys, and are confused by keys such as "constructor". Returns the number of values inside `value`.
 */
function checkStructure(value: unknown, field: string, depth: number): number {
  if (typeof value !== 'object' || value === null) return 0;
  if (depth > MAX_DEPTH) throw new InvalidInput(field, 'is nested too deeply');
  const entries = Object.entries(value);
  if (!Array.isArray(value) && entries.length > MAX_FIELDS) {
    throw new InvalidInput(field, `has more than ${MAX_FIELDS} fields`);
  }
  // The whole body gets a higher limit, so that one field at its limit leaves room for the others.
  const limit = depth === 0 ? 2 * MAX_VALUES : MAX_VALUES;
  let count = 0;
  for (const [key, child] of entries) {
    if (key in Object.prototype) throw new InvalidInput(key, 'is not a known field');
    count += 1 + checkStructure(child, depth === 0 ? key.slice(0, 64) : field, depth + 1);
    if (count > limit) throw new InvalidInput(field, `holds more than ${limit} values`);
  }
  return count;
}

function firstProblem(error: ValidationError, parent: string): InvalidInput {
  const field = parent + error.property.slice(0, 64);
  const { constraints, children = [] } = error;
  if (!constraints) return firstProblem(children[0]!, `${field}.`);
  if (constraints.whitelistValidation) return new InvalidInput(field, 'is not a known field');
  return new InvalidInput(field, error.value === undefined ? 'is required' : Object.values(constraints)[0]!);
}
