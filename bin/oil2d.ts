#!/usr/bin/env node
import { putOffOptimiser } from "../lib/async/optimiser.js";

// Before any other module is loaded.
if (process.argv[2] === "serve") await putOffOptimiser();
await import("./main.js");
