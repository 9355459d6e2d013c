import { type ArgumentMetadata, Injectable, ValidationPipe } from '@nestjs/common';
import type { ValidationError } from 'class-validator';
import { InvalidInput } from '../errors/domain-errors.js';

const MAX_DEPTH = 8;

/** Turns a body or query into its declared class, or into an error that names the field. */
@Injectable()
export class InputPipe extends ValidationPipe {
  constructor() {
    super({
      transform: true,
      whitelist: true,
      // A misspelt "active" must not pass for a request that changed nothing.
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
    return super.transform(value, metadata);
  }
}

/** The validators recurse without limit, and take keys such as "constructor" for their own. */
function checkStructure(value: unknown, field: string, depth: number): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > MAX_DEPTH) throw new InvalidInput(field, 'is nested too deeply');
  for (const [key, child] of Object.entries(value)) {
    if (key in Object.prototype) throw new InvalidInput(key, 'is not a known field');
    checkStructure(child, depth === 0 ? key.slice(0, 64) : field, depth + 1);
  }
}

function firstProblem(error: ValidationError, parent: string): InvalidInput {
  const field = parent + error.property.slice(0, 64);
  const { constraints, children = [] } = error;
  if (!constraints) return firstProblem(children[0]!, `${field}.`);
  if (constraints.whitelistValidation) return new InvalidInput(field, 'is not a known field');
  return new InvalidInput(field, error.value === undefined ? 'is required' : Object.values(constraints)[0]!);
}
