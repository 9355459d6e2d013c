import { applyDecorators } from '@nestjs/common';
import { ApiProperty, type ApiPropertyOptions } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import {
  IsArray,
  IsBoolean,
  IsIn,
  IsInt,
  IsObject,
  IsString,
  ValidateIf,
  ValidateNested,
} from 'class-validator';

type DtoClass = new () => object;
type FieldType =
  'string' | 'strings' | 'integer' | 'boolean' | 'time' | readonly string[] | DtoClass | [DtoClass];

export interface FieldOptions {
  optional?: boolean;
  nullable?: boolean;
  description?: string;
}

/**
 * Declares a field of a JSON body, for both validation and OpenAPI. Only the type is checked here. The rules for
 * values are in the services, so that they also apply to imports and add-on modules.
 */
export function Field(type: FieldType, options: FieldOptions = {}): PropertyDecorator {
  const { optional = false, nullable = false, description } = options;
  const [schema, ...checks] = schemaAndValidators(type);
  return applyDecorators(
    ApiProperty({
      ...schema,
      required: !optional,
      ...(nullable && { nullable }),
      description,
    } as ApiPropertyOptions),
    ValidateIf((_, value) => !(optional && value === undefined) && !(nullable && value === null)),
    ...checks,
  );
}

export function OptionalField(type: FieldType, options: FieldOptions = {}): PropertyDecorator {
  return Field(type, { ...options, optional: true });
}

function isListOfDtos(type: FieldType): type is [DtoClass] {
  return Array.isArray(type) && typeof type[0] === 'function';
}

function schemaAndValidators(type: FieldType): [ApiPropertyOptions, ...PropertyDecorator[]] {
  if (typeof type === 'function') {
    const message = 'must be an object';
    return [{ type }, IsObject({ message }), ValidateNested({ message }), Type(() => type)];
  }
  if (isListOfDtos(type)) {
    const message = 'must be a list of objects';
    const checks = [IsArray({ message }), IsObject({ each: true, message }), ValidateNested({ message })];
    return [{ type }, ...checks, Type(() => type[0])];
  }
  if (typeof type !== 'string') {
    return [{ enum: [...type] }, IsIn(type, { message: `must be one of ${type.join(', ')}` })];
  }
  switch (type) {
    case 'string':
      return [{ type: 'string' }, IsString({ message: 'must be a string' })];
    case 'time':
      return [{ type: 'string', format: 'date-time' }, IsString({ message: 'must be a string' })];
    case 'integer':
      return [{ type: 'integer' }, IsInt({ message: 'must be a whole number' })];
    case 'boolean':
      return [{ type: 'boolean' }, IsBoolean({ message: 'must be true or false' })];
    case 'strings': {
      const message = 'must be a list of strings';
      return [{ type: [String] }, IsArray({ message }), IsString({ each: true, message })];
    }
  }
}
