// Builds dist/: one ES module and one declaration file for each source file, and the styles.
import { buildSync } from 'esbuild';
import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

rmSync('dist', { recursive: true, force: true });
execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], { stdio: 'inherit' });
buildSync({ entryPoints: ['src/ui/styles.css'], bundle: true, outfile: 'dist/ui/styles.css' });
