import Sequencer from '@jest/test-sequencer';

const LONGEST_FIRST = [/operations\/install\./, /operations\/(login|node-)/, /./];
const rank = ({ path }) => LONGEST_FIRST.findIndex((pattern) => pattern.test(path));

/** Starts the files that take minutes first, so that the run does not end with one worker busy and the rest idle. */
export default class extends Sequencer {
  sort(tests) {
    return super.sort(tests).sort((a, b) => rank(a) - rank(b));
  }
}
