import type { Settings } from '../../platform/config/settings.js';

/** How SCIM_CACHE_MB is divided. */
const SHARES = { matches: 1 / 4, chunks: 3 / 4 };
/** Roughly what an entry's key and bookkeeping take. */
const ENTRY_BYTES = 600;

/** The options that keep a cache within its share of SCIM_CACHE_MB. */
export function cacheBudget<Value>(
  settings: Settings,
  share: keyof typeof SHARES,
  bytesOf: (value: Value) => number,
): { maxSize: number; sizeCalculation: (value: Value) => number } {
  return {
    maxSize: Math.max(1, Math.floor(settings.scimCacheBytes * SHARES[share])),
    sizeCalculation: (value) => bytesOf(value) + ENTRY_BYTES,
  };
}
