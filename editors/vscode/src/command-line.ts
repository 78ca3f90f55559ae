// Runs a subcommand of the `derilex` binary.

import { execFile } from "node:child_process";
import { promisify } from "node:util";

/** If the command fails, the error holds what it printed. */
export function run(binary: string, args: string[], cwd: string): Promise<{ stdout: string; stderr: string }> {
  return promisify(execFile)(binary, args, { cwd, maxBuffer: Infinity }).catch((error: unknown) => {
    const { stderr } = error as { stderr?: string };
    throw stderr ? new Error(stderr.trim()) : error;
  });
}
