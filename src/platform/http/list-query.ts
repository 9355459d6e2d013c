import { applyDecorators, type Type } from '@nestjs/common';
import { ApiExtraModels, ApiOkResponse, ApiPropertyOptional, getSchemaPath } from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import { ValidateBy } from 'class-validator';
import type { ListOptions } from '../database/listing.js';
import { isStorable, MAX_TEXT_LENGTH } from '../text/text-rules.js';

function satisfies(test: (value: unknown) => boolean, message: string): PropertyDecorator {
  return ValidateBy({ name: 'parameter', validator: { validate: test } }, { message });
}

/** An optional query parameter that holds text. */
export function TextParameter(description: string, maxLength: number = MAX_TEXT_LENGTH): PropertyDecorator {
  return applyDecorators(
    ApiPropertyOptional({ type: 'string', description }),
    satisfies(
      (value) =>
        value === undefined || (typeof value === 'string' && value.length <= maxLength && isStorable(value)),
      `must be given once, as text of at most ${maxLength} characters`,
    ),
  );
}

/** An optional query parameter that holds one of these words. */
export function ChoiceParameter(choices: readonly string[], description?: string): PropertyDecorator {
  return applyDecorators(
    ApiPropertyOptional({ enum: [...choices], description }),
    satisfies(
      (value) => value === undefined || choices.includes(value as string),
      `must be one of ${choices.join(', ')}`,
    ),
  );
}

export function BooleanParameter(description?: string): PropertyDecorator {
  return applyDecorators(
    ApiPropertyOptional({ type: 'boolean', description }),
    Transform(({ value }) => (value === 'true' || value === 'false' ? value === 'true' : (value as unknown))),
    satisfies((value) => value === undefined || typeof value === 'boolean', 'must be true or false'),
  );
}

export function IntegerParameter(minimum: number, maximum: number): PropertyDecorator {
  return applyDecorators(
    ApiPropertyOptional({ type: 'integer', minimum, maximum }),
    Transform(({ value }) => (typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : NaN)),
    satisfies(
      (value) => typeof value === 'number' && value >= minimum && value <= maximum,
      `must be a whole number from ${minimum} to ${maximum}`,
    ),
  );
}

export class ListQuery implements ListOptions {
  @TextParameter('Words to look for, whatever their order, letter case and accents') search?: string;
  @IntegerParameter(0, 1e9) offset: number = 0;
  @IntegerParameter(1, 200) limit: number = 50;
}

/** Documents an answer of the form `{ items, total, offset, limit }`. */
export function ApiListing(item: Type): MethodDecorator {
  const count = { type: 'integer' };
  const items = { type: 'array', items: { $ref: getSchemaPath(item) } };
  return applyDecorators(
    ApiExtraModels(item),
    ApiOkResponse({
      schema: { type: 'object', properties: { items, total: count, offset: count, limit: count } },
    }),
  );
}
