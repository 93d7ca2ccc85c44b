// npm run bench [-- PART...]: measures oil2d beside its peers, on loopback. Run it on an otherwise idle machine.
import { cpus } from "node:os";
import { findProgram } from "../support/programs.js";

const PARTS = ["serving", "memory", "inventory", "photos", "qr", "slowFiles", "scanning", "webdav"];

const asked = process.argv.slice(2);
if (asked.some((name) => !PARTS.includes(name))) throw new Error(`The parts are ${PARTS.join(", ")}.`);
console.log(`Node ${process.versions.node}, ${cpus().length} cores of ${cpus()[0].model}`);

for (const name of asked.length > 0 ? asked : PARTS) {
  const { programs, measure } = await import(`./${name}.js`);
  const missing = programs.filter((program) => !findProgram(program));
  if (missing.length > 0) {
    console.log(`\n${name}: not measured, since ${missing.join(", ")} is not installed (see docs/performance.md)`);
    process.exitCode = 1;
    continue;
  }
  const cleanUps = [];
  try {
    await measure({ after: (cleanUp) => cleanUps.push(cleanUp) });
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
}
