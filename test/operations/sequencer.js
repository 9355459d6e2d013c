import Sequencer from '@jest/test-sequencer';

const isLong = ({ path }) => /(install|login)\.spec\.ts$/.test(path);

/** Starts the files that take minutes first, so that the run does not end with one worker busy and the rest idle. */
export default class extends Sequencer {
  sort(tests) {
    return super.sort(tests).sort((a, b) => isLong(b) - isLong(a));
  }
}
