/**
 * An error whose message may be shown to the user. Services throw these. The admin API, the SCIM API and the
 * command line each have one place that turns them into an answer.
 */
export class DomainError extends Error {
  /** Further fields for the admin API's answer. */
  declare readonly details?: object;
}

/** A value breaks a rule. `field` is its path in the admin API, such as `posix.uid`. */
export class InvalidInput extends DomainError {
  constructor(
    readonly field: string,
    readonly reason: string,
    override readonly details?: object,
  ) {
    super(`${field} ${reason}`);
  }
}

/** A value that must be unique is taken. */
export class Conflict extends DomainError {
  constructor(
    readonly field: string,
    message: string,
  ) {
    super(message);
  }
}

export class NotFound extends DomainError {}

export class Unauthenticated extends DomainError {}

export class Forbidden extends DomainError {}

export class TooLarge extends DomainError {}

export class TooManyRequests extends DomainError {
  constructor(
    message: string,
    readonly retryAfterSeconds: number,
  ) {
    super(message);
  }
}

/** The database did not answer. The driver's own error is the `cause`, which is logged but never sent to a client. */
export class Unavailable extends DomainError {}
