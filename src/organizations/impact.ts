import { applyDecorators, SetMetadata } from '@nestjs/common';
import { ApiQuery } from '@nestjs/swagger';
import type { Actor } from '../platform/access/caller.js';
import { Conflict } from '../platform/errors/domain-errors.js';
import type { Change } from './change.js';

/** What a change takes from one consumer. */
export interface ConsumerImpact {
  kind: 'token' | 'machine-group';
  tokenId?: string;
  machineGroupId?: string;
  /** The name of the token or of the machine group. */
  name: string;
  /** The groups that a token asks for. A token that syncs with several lists has an entry for each. */
  groups?: readonly string[];
  /** How many people it admits before the change. */
  people: number;
  /** How many of them can no longer log in as they did. */
  removed: number;
  /** The userNames of the removed, or of the first few hundred. */
  names: string[];
  /** How many of the removed are still admitted, but lose their last SSH key. */
  lostKeys: number;
  /** How many of the rest get `nologin` or `false` as their shell. */
  lostShell: number;
  /** How many of the rest get another POSIX username. */
  renamed: number;
  /** How many people lose some or all of their sudo rights. */
  sudoRemoved: number;
  sudoNames: string[];
  /** Whether `removed` is more than `max-removal-percent` allows. */
  exceeds: boolean;
}

export interface Impact {
  /** Equal for two changes only if they do the same thing to the same people. `?expect=` takes it. */
  id: string;
  /** The consumers that lose something, the largest share first. */
  consumers: ConsumerImpact[];
  maxRemovalPercent?: number;
  needsConfirmation: boolean;
}

/** The injection token of the `ImpactMeter`. `src/hooks.ts` provides it. */
export const IMPACT_METER = Symbol('impact meter');

export interface ImpactMeter {
  /** Notes whom each consumer admits now. */
  start(change: Change): Promise<Measurement>;
}

export interface Measurement {
  hasConsumers: boolean;
  /** Tells what the consumers have lost since the start. */
  finish(): Promise<Impact>;
}

/** The answer to `?preview=true`. */
export interface PreviewView {
  preview: true;
  impact: Impact;
}

export function intending(actor: Actor, intent: Actor['intent']): Actor {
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

/** The change would no longer do what the caller was shown, and nothing was changed. */
export class ImpactChanged extends Conflict {
  override readonly details: object;

  constructor(impact: Impact) {
    super(
      'expect',
      'The directory has changed since the preview, so this would no longer do the same. Nothing was changed. ' +
        'Check the new impact, and repeat the call with its id.',
    );
    this.details = { impact };
  }
}

/** Thrown in place of the commit, so that a preview is rolled back. */
export class Previewed extends Error {
  constructor(readonly impact: Impact) {
    super('The change was only previewed.');
  }
}

export const PREVIEWABLE = Symbol('previewable');

/** Lets a route take `?preview=true`. Everything that the route does must lie in a single `OrganizationChanges.run`. */
export function Previewable(): MethodDecorator {
  const parameter = (name: string, type: string, description: string): MethodDecorator =>
    ApiQuery({ name, description, type, required: false });
  return applyDecorators(
    SetMetadata(PREVIEWABLE, true),
    parameter('preview', 'boolean', 'Change nothing, and answer 200 with what each consumer would lose'),
    parameter('confirm', 'boolean', 'Go ahead even if that is more than max-removal-percent allows'),
    parameter('expect', 'string', "An impact's id: answer 409 if the change would no longer do the same"),
  );
}
