import 'reflect-metadata';
import { TestEnvironment } from 'jest-environment-node';

/** Node's environment, with a door to the worker's own modules for `shared-modules.js`. */
export default class extends TestEnvironment {
  async setup() {
    await super.setup();
    this.global.importInWorker = (specifier) => import(specifier);
    // Nest, out there, must find what the decorators in a test file record.
    this.global.Reflect.metadata = Reflect.metadata;
  }
}
