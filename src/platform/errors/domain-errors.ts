/**
 * A failure whose message is fit to show to whoever asked. Services throw these; the admin API,
 * the SCIM API and the command line each turn them into their own kind of answer in one place.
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

/** The database did not answer. The driver's own error is the `cause`, and is never served. */
export class Unavailable extends DomainError {}
