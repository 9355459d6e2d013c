import { type BeforeApplicationShutdown, Inject, Injectable, Logger, type Type } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import type { Change, CommittedChange } from './change.js';

/** A user or a group: its public id, and the key by which other tables refer to it. */
export interface DirectoryRow {
  readonly id: string;
  readonly seq: number;
}

/**
 * How a higher module or an add-on takes part in every change to an organization. The methods are listed in the
 * order in which they run. All but the last run inside the transaction, and refuse the change by throwing.
 */
export interface WriteHook {
  /** The organization is locked, and nothing has been written yet. */
  afterBegin?(change: Change): Promise<void>;
  beforeUsersDeleted?(change: Change, users: DirectoryRow[]): Promise<void>;
  /** The users are back, and their deleted entries have not been removed yet. */
  afterUsersRestored?(change: Change, users: DirectoryRow[]): Promise<void>;
  /** An existing member is about to be made an admin. */
  beforeUserPromoted?(change: Change, user: DirectoryRow): Promise<void>;
  beforeGroupsDeleted?(change: Change, groups: DirectoryRow[]): Promise<void>;
  beforePolicySet?(change: Change, name: string, value: number | boolean): Promise<void>;
  /** Everything has been written. A preview gets this far too, and is then rolled back. */
  beforeCommit?(change: Change): Promise<void>;
  /** The change is stored. The caller does not wait for this, and an error is only logged. */
  afterCommit?(change: CommittedChange): Promise<void> | void;
}

type InTransaction = Exclude<keyof WriteHook, 'afterCommit'>;

/** The injection token of the hooks' classes, in order. `src/hooks.ts` provides it. */
export const WRITE_HOOKS = Symbol('write hooks');

/** Calls the hooks. */
@Injectable()
export class WriteHooks implements BeforeApplicationShutdown {
  private readonly added: WriteHook[] = [];
  private readonly running = new Set<Promise<void>>();
  private listed: WriteHook[] | undefined;

  constructor(
    @Inject(WRITE_HOOKS) private readonly classes: Type<WriteHook>[],
    private readonly modules: ModuleRef,
  ) {}

  /** Only for the deprecated ways in which released add-ons attach a hook. */
  add(hook: WriteHook): void {
    this.added.push(hook);
  }

  async call<Name extends InTransaction>(
    name: Name,
    ...values: Parameters<Required<WriteHook>[Name]>
  ): Promise<void> {
    for (const hook of this.all()) {
      const method = hook[name] as ((...given: typeof values) => Promise<void>) | undefined;
      await method?.apply(hook, values);
    }
  }

  announceCommit({ tenant, actor, audited }: CommittedChange): void {
    const callEach = async (): Promise<void> => {
      for (const hook of this.all()) {
        try {
          await hook.afterCommit?.({ tenant, actor, audited });
        } catch (error) {
          new Logger(hook.constructor.name).error(`A hook failed after the commit: ${String(error)}`);
        }
      }
    };
    const calls: Promise<void> = callEach().finally(() => this.running.delete(calls));
    this.running.add(calls);
  }

  async beforeApplicationShutdown(): Promise<void> {
    await Promise.all(this.running);
  }

  /** The hooks are looked up on first use, because they may themselves depend on the services that call them. */
  private all(): WriteHook[] {
    this.listed ??= this.classes.map((type) => this.modules.get(type, { strict: false }));
    return [...this.added, ...this.listed];
  }
}

/** Stands in for the `beforeRemoval` arrays that released add-ons push their functions into. */
export function deprecatedRemovalHooks<Row extends DirectoryRow>(
  hooks: WriteHooks,
  name: 'beforeUsersDeleted' | 'beforeGroupsDeleted',
): { push(...added: ((change: Change, actor: Change['actor'], removed: Row[]) => Promise<void>)[]): void } {
  return {
    push(...added) {
      for (const hook of added)
        hooks.add({ [name]: (change: Change, removed: Row[]) => hook(change, change.actor, removed) });
    },
  };
}
