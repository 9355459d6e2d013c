import { applyDecorators } from '@nestjs/common';
import { Transform } from 'class-transformer';
import { OptionalField } from '../platform/http/field.decorator.js';

export const FILE_FORMATS = ['csv', 'ldif'] as const;
export type FileFormat = (typeof FILE_FORMATS)[number];

/** A query holds only text. What is not of the type stays text, for the field's check to refuse. */
function Parameter(type: 'boolean' | 'integer', description: string): PropertyDecorator {
  const pattern = type === 'boolean' ? /^(true|false)$/ : /^(0|[1-9]\d{0,9})$/;
  return applyDecorators(
    Transform(({ value }): unknown =>
      typeof value === 'string' && pattern.test(value) ? JSON.parse(value) : value,
    ),
    OptionalField(type, { description }),
  );
}

export class ImportQuery {
  @Parameter('boolean', 'Answer with the plan and change nothing') dryRun?: boolean;
  @Parameter('boolean', 'Leave out what has a problem and import the rest') skipInvalid?: boolean;
  @Parameter('boolean', 'Deactivate the users that the file does not hold') deactivateMissing?: boolean;
  @Parameter('boolean', 'Let the file change a stored UID or GID') allowIdChanges?: boolean;
  @Parameter('boolean', "Apply a plan whose report has 'needsConfirmation'") confirm?: boolean;
  @Parameter('integer', 'Skip users and groups with a lower id') minId?: number;
  @OptionalField(FILE_FORMATS, { description: 'Recognised from the content by default' }) format?: FileFormat;
  @OptionalField('string', { description: 'Such as windows-1250' }) encoding?: string;
}

export class ExportQuery {
  @OptionalField(FILE_FORMATS) format: FileFormat = 'csv';
}
