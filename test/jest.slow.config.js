import base from './jest.config.js';
import { pathsOf, SLOW } from './suites.js';

export default { ...base, testMatch: pathsOf(SLOW) };
