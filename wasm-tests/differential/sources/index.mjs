// The sources of test modules. `rounds` is how often each export is called; `prepare` runs once;
// `permits` lists flags whose assumptions the modules meet.
import { assemble } from '../../../runtime-harness/text.mjs';
import { csmithModule } from './csmith.mjs';
import { denseModule } from './dense/module.mjs';
import { buildSmith, smithModule } from './smith.mjs';

export const SOURCES = {
  dense: { rounds: 10, make: (seed) => assemble(denseModule(seed)) },
  smith: { rounds: 4, make: smithModule, prepare: buildSmith },
  csmith: { rounds: 1, make: csmithModule, permits: ['--low-memory-unused'] },
};
