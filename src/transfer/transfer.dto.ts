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

/** One that may be given several times. */
function Repeated(description: string): PropertyDecorator {
  return applyDecorators(
    Transform(({ value }): unknown[] => [value].flat()),
    OptionalField('strings', { description }),
  );
}

export const LOOKALIKES = ['same', 'new'] as const;

export class ImportQuery {
  @Parameter('boolean', 'Answer with the plan and change nothing') dryRun?: boolean;
  @Parameter('boolean', 'Leave out what has a problem and import the rest') skipInvalid?: boolean;
  @Parameter('boolean', 'Create and add; never remove, disable or re-enable') addOnly?: boolean;
  @Parameter('boolean', 'Deactivate the users that the file does not hold') deactivateMissing?: boolean;
  @Parameter('boolean', 'Let the file change a stored UID or GID') allowIdChanges?: boolean;
  @Parameter('boolean', "Apply a plan whose report has 'needsConfirmation', past the removal guard too")
  confirm?: boolean;
  @Parameter('integer', 'Skip users and groups with a lower id') minId?: number;
  @OptionalField(FILE_FORMATS, { description: 'Recognised from the content by default' }) format?: FileFormat;
  @OptionalField('string', { description: 'Such as windows-1250' }) encoding?: string;
  @Repeated('What a column or attribute means: Header=field, or Header=ignore') column?: string[];
  @Repeated('What a status word means: Word=active, or Word=disabled') status?: string[];
  @OptionalField(LOOKALIKES, { description: 'Whether a record that resembles a stored user is about them' })
  lookalikes?: (typeof LOOKALIKES)[number];
  @OptionalField(['csv'], { description: 'With dryRun: answer with the full plan as a download' })
  report?: 'csv';
}

export class ExportQuery {
  @OptionalField(FILE_FORMATS) format: FileFormat = 'csv';
}
