import { createFs } from 'cubbyfs/core';
import { fsConformance } from 'cubbyfs/testing';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import ts from 'typescript';
import { beforeAll, describe, expect, test } from 'vitest';

const PAGES = [
  'README.md',
  ...readdirSync('docs', { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const FOLDER = resolve('.cache/examples');
const ENTRIES = [
  'index',
  'ui',
  'locales',
  'models',
  'sw',
  'node',
  's3',
  'sync',
  'tools',
  'webdav',
  'dropbox',
  'compat',
  'testing',
];

const examples = PAGES.flatMap((page) =>
  Array.from(
    readFileSync(page, 'utf8').matchAll(/^```[jt]sx?\n(.*?)^```/gms),
    ([, code], index) => ({
      path: join(FOLDER, `${page.replace(/\W/g, '-')}-${index}.tsx`),
      code,
    }),
  ),
);
const isForServiceWorker = ({ code }) => code.includes('self.addEventListener');

const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
const { options } = ts.parseJsonConfigFileContent(config, ts.sys, resolve('.'));

/** Declares each export of the package as a global. */
function packageScope() {
  const paths = ENTRIES.map((name) => resolve(`src/entries/${name}.ts`));
  const program = ts.createProgram(paths, options);
  const checker = program.getTypeChecker();
  const lines = paths.flatMap((path) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)))
      .map((symbol) => {
        const from = `import(${JSON.stringify(path.slice(0, -3))}).${symbol.name}`;
        const isValue = checker.getAliasedSymbol(symbol).flags & ts.SymbolFlags.Value;
        return isValue
          ? `declare const ${symbol.name}: typeof ${from};`
          : `type ${symbol.name} = ${from};`;
      }),
  );
  return [...new Set(lines.map((line) => line.split(/:| =/)[0]))]
    .map((start) => lines.find((line) => line.split(/:| =/)[0] === start))
    .join('\n');
}

function writeExample({ path, code }) {
  // A fragment that returns is the body of a component.
  const body = /^return /m.test(code) ? `function Example() {\n${code}}` : code;
  const self = isForServiceWorker({ code }) ? 'declare const self: ServiceWorkerGlobalScope;' : '';
  writeFileSync(
    path,
    `${body.replace("'./useChat'", "'../../standalone/useChat'")}\n${self}\nexport {};`,
  );
}

function errorsIn(some, lib) {
  const scope = [join(FOLDER, 'scope.d.ts'), resolve('tests/package/exampleScope.d.ts')];
  const program = ts.createProgram([...scope, ...some.map(({ path }) => path)], {
    ...options,
    // As most apps have it.
    noUncheckedIndexedAccess: false,
    lib: ['lib.es2023.d.ts', lib],
    types: [],
    skipLibCheck: false,
  });
  return [...(lib === 'lib.dom.d.ts' ? scope.slice(1) : []), ...some.map(({ path }) => path)]
    .map((path) => program.getSourceFile(path))
    .flatMap((file) => [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
    ])
    .map(
      ({ file, messageText }) =>
        `${file.fileName}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    );
}

beforeAll(() => {
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(join(FOLDER, 'scope.d.ts'), packageScope());
  examples.forEach(writeExample);
});

test('every example type-checks, and a wrong one would not', () => {
  const wrong = {
    path: join(FOLDER, 'wrong.tsx'),
    code: 'useChat({ fs }).loadHistory({ id: 1 });',
  };
  writeExample(wrong);
  const inPages = examples.filter((each) => !isForServiceWorker(each));
  expect(inPages.length).toBeGreaterThan(30);
  expect(errorsIn([...inPages, wrong], 'lib.dom.d.ts')).toEqual([
    expect.stringContaining('wrong.tsx'),
  ]);
  expect(errorsIn(examples.filter(isForServiceWorker), 'lib.webworker.d.ts')).toEqual([]);
});

test('every link between pages leads to a file, and to a heading in it', () => {
  const slugOf = (heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-');
  const proseOf = (page) => readFileSync(page, 'utf8').replace(/^```.*?^```/gms, '');
  const broken = PAGES.flatMap((page) =>
    Array.from(proseOf(page).matchAll(/\]\((?!https:)([^)#]*)(?:#(.+?))?\)/g))
      .filter(([, file, slug]) => {
        const target = file ? join(dirname(page), file) : page;
        if (!existsSync(target)) return true;
        const headings = slug && readFileSync(target, 'utf8').match(/(?<=^#+ ).+/gm);
        return slug && !headings.map(slugOf).includes(slug);
      })
      .map(([link]) => `${page}: ${link}`),
  );
  expect(broken).toEqual([]);
});

describe('the driver in the docs', () =>
  fsConformance({
    test,
    async create() {
      const { mapDriver } = await import(
        examples.find(({ code }) => code.includes('mapDriver')).path
      );
      const [map, place] = [new Map(), crypto.randomUUID()];
      return [createFs(mapDriver(map, place)), createFs(mapDriver(map, place))];
    },
  }));
