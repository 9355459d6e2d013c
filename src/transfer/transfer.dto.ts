import { applyDecorators } from '@nestjs/common';
import { Transform } from 'class-transformer';
import { OptionalField } from '../platform/http/field.decorator.js';

export const FILE_FORMATS = ['csv', 'ldif'] as const;
export type FileFormat = (typeof FILE_FORMATS)[number];

/** Converts a query parameter from text. A value that does not fit the type stays text, and validation refuses it. */
function Parameter(type: 'boolean' | 'integer', description: string): PropertyDecorator {
  const pattern = type === 'boolean' ? /^(true|false)$/ : /^(0|[1-9]\d{0,9})$/;
  return applyDecorators(
    Transform(({ value }): unknown =>
      typeof value === 'string' && pattern.test(value) ? JSON.parse(value) : value,
    ),
    OptionalField(type, { description }),
  );
}

/** A parameter that may be given several times. */
function Repeated(description: string): PropertyDecorator {
  return applyDecorators(
    Transform(({ value }): unknown[] => [value].flat()),
    OptionalField('strings', { description }),
  );
}

export const LOOKALIKES = ['same', 'new'] as const;
export const DELETED_CHOICES = ['restore', 'new'] as const;

export class ImportQuery {
  @Parameter('boolean', 'Answer with the plan and change nothing') dryRun?: boolean;
  @Parameter('boolean', 'Leave out what has a problem and import the rest') skipInvalid?: boolean;
  @Parameter('boolean', 'Create and add, but remove nothing and disable nobody') addOnly?: boolean;
  @Parameter('boolean', 'Apply later end dates, and enable users whose end date had passed') renew?: boolean;
  @OptionalField('time', {
    description: 'When the memberships in the file end, unless a record says otherwise',
  })
  membershipExpires?: string;
  @OptionalField('string', {
    description: 'The reason for the memberships in the file, unless a record gives one',
  })
  membershipReason?: string;
  @Parameter('boolean', 'Deactivate the users that the file does not hold') deactivateMissing?: boolean;
  @Parameter('boolean', 'Let the file change a stored UID or GID') allowIdChanges?: boolean;
  @Parameter('boolean', "Apply a plan whose report has 'needsConfirmation', past the removal guard too")
  confirm?: boolean;
  @OptionalField('string', {
    description: "A plan's id: answer 409 if the import would no longer do the same",
  })
  expect?: string;
  @Parameter('integer', 'The line of a CSV file that holds the header, or 0 for none') headerLine?: number;
  @OptionalField('string', { description: 'Where a lastDay ends, such as Europe/Berlin; UTC by default' })
  timeZone?: string;
  @Parameter('integer', 'Skip users and groups with a lower id') minId?: number;
  @OptionalField(FILE_FORMATS, { description: 'Recognised from the content by default' }) format?: FileFormat;
  @OptionalField('string', { description: 'Such as windows-1250' }) encoding?: string;
  @Repeated('What a column or attribute means: Header=field, or Header=ignore') column?: string[];
  @Repeated('What a status word means: Word=active, or Word=disabled') status?: string[];
  @OptionalField(LOOKALIKES, { description: 'Whether a record that resembles a stored user is about them' })
  lookalikes?: (typeof LOOKALIKES)[number];
  @OptionalField(DELETED_CHOICES, {
    description: 'For a record about a deleted user or group, which is skipped by default',
  })
  deleted?: (typeof DELETED_CHOICES)[number];
  @OptionalField(['page'], { description: "Word the advice for the admin app's import page" })
  wording?: 'page';
  @OptionalField(['csv'], { description: 'With dryRun: answer with the full plan as a download' })
  report?: 'csv';
}

export class ExportQuery {
  @OptionalField(FILE_FORMATS) format: FileFormat = 'csv';
}
