import { applyDecorators, SetMetadata } from '@nestjs/common';
import { ApiQuery } from '@nestjs/swagger';
import type { Actor } from '../platform/access/caller.js';
import { Conflict } from '../platform/errors/domain-errors.js';

/** Whom a change takes from one consumer. */
export interface ConsumerImpact {
  tokenId: string;
  /** The token's name. */
  name: string;
  /** The groups that it asks for. A token that syncs with several lists has an entry for each. */
  groups?: readonly string[];
  /** How many it admits before the change. */
  people: number;
  removed: number;
  /** The userNames of the removed, or of the first few hundred. */
  names: string[];
  /** Whether that is more than `max-removal-percent` allows. */
  exceeds: boolean;
}

export interface Impact {
  /** Those that lose somebody, the largest share first. */
  consumers: ConsumerImpact[];
  maxRemovalPercent?: number;
  needsConfirmation: boolean;
}

/** The answer to `?preview=true`. */
export interface PreviewView {
  preview: true;
  impact: Impact;
}

/**
 * `confirmed` passes the removal guard, and the audit log says so. `unguarded` is for what was decided earlier,
 * such as an end date. `preview` is rolled back, by throwing `Previewed`.
 */
export type Intent = 'confirmed' | 'unguarded' | 'preview';

/** The intent travels with the actor, so that it reaches the transaction through any service. */
export interface IntendingActor extends Actor {
  readonly intent?: Intent;
}

export function intending(actor: Actor, intent: Intent | undefined): IntendingActor {
  return intent ? { ...actor, intent } : actor;
}

/** "removes 38 of 40 people from gpu-cluster" */
export function describeRemoval({ removed, people, name }: ConsumerImpact): string {
  return `removes ${removed} of ${people} ${people === 1 ? 'person' : 'people'} from ${name}`;
}

/** The removal guard stopped a change, and nothing was changed. */
export class RemovalRefused extends Conflict {
  override readonly details: object;

  constructor(readonly impact: Impact) {
    const removals = impact.consumers.filter(({ exceeds }) => exceeds).map(describeRemoval);
    super(
      'confirm',
      `This change ${removals.join(', and ')}, which is more than the ${impact.maxRemovalPercent}% that ` +
        'max-removal-percent allows. Nothing was changed. To go ahead, repeat it with ?confirm=true.',
    );
    this.details = { impact };
  }
}

export class Previewed extends Error {
  constructor(readonly impact: Impact) {
    super('The change was only previewed.');
  }
}

export const PREVIEWABLE = Symbol('previewable');

/** Lets a route take `?preview=true`. Only for one whose every effect lies in a single `OrganizationChanges.run`. */
export function Previewable(): MethodDecorator {
  const flag = (name: string, description: string): MethodDecorator =>
    ApiQuery({ name, description, type: 'boolean', required: false });
  return applyDecorators(
    SetMetadata(PREVIEWABLE, true),
    flag('preview', 'Change nothing, and answer 200 with whom each consumer would lose'),
    flag('confirm', 'Go ahead even if that is more than max-removal-percent allows'),
  );
}
