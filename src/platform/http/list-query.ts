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

function IntegerParameter(minimum: number, maximum: number): PropertyDecorator {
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
  @TextParameter('Text to look for, whatever its letter case') search?: string;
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
