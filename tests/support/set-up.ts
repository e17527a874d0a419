// Runs before each test file, whereas the other modules here load once for each worker.
import { afterAll } from "vitest";
import { removeProjects } from "./project";

afterAll(removeProjects);
