import type { TokenView } from '../api/types.js';

/** Undefined for a token that is not limited to groups. */
export function describeLimit({ groupNames }: TokenView): string | undefined {
  if (!groupNames) return undefined;
  return groupNames.length > 0
    ? `Sees only ${groupNames.join(', ')}`
    : 'Sees nobody: its groups were deleted';
}
