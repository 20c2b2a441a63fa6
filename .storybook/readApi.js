// Reads the API tables from the types and their doc comments. stories/docs/virtual.d.ts has the shape.
import ts from 'typescript';

const ENTRIES = [
  { entry: 'cubbyfs', file: 'src/entries/index.ts', pattern: /^use[A-Z]/ },
  { entry: 'cubbyfs/ui', file: 'src/entries/ui.ts', pattern: /./ },
];
/** A union with more members, such as the error codes, is shown by its name. */
const MAX_CHOICES = 8;

const isOurs = (symbol) =>
  symbol?.declarations?.some((node) => !node.getSourceFile().fileName.includes('/node_modules/'));
const membersOf = (type) => (type.isUnion() ? type.types : [type]);
/** Required fields come first, then optional ones, then methods. */
const rankOf = ({ flags }) =>
  flags & ts.SymbolFlags.Method ? 2 : flags & ts.SymbolFlags.Optional ? 1 : 0;

function createReader(checker) {
  const resolve = (symbol) =>
    symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const commentOf = (symbol) =>
    ts.displayPartsToString(symbol?.getDocumentationComment(checker)).replace(/\s+/g, ' ');

  /** As the source writes it, unless that would hide a few choices, a signature or a type argument. */
  function typeText(declaration, type, hasChoices) {
    const alias = type.getNonNullableType().aliasSymbol?.declarations[0].type;
    if (alias && ts.isFunctionTypeNode(alias)) return alias.getText();
    if (ts.isMethodSignature(declaration)) {
      const parameters = declaration.parameters.map((each) => each.getText()).join(', ');
      return `(${parameters}) => ${declaration.type.getText()}`;
    }
    if (hasChoices) {
      const members = membersOf(type).filter(({ flags }) => !(flags & ts.TypeFlags.Undefined));
      const texts = members.map((each) => checker.typeToString(each).replaceAll('"', "'"));
      return texts.sort((a, b) => (a === 'null') - (b === 'null')).join(' | ');
    }
    const isGeneric = declaration.parent.typeParameters?.length > 0;
    return (!isGeneric && declaration.type?.getText()) || checker.typeToString(type);
  }

  function toRow(symbol) {
    const [declaration] = symbol.declarations;
    const type = checker.getTypeOfSymbol(symbol);
    const strings = membersOf(type).flatMap((each) => (each.isStringLiteral() ? each.value : []));
    const choices = strings.length <= MAX_CHOICES ? strings : [];
    const initial = ts.isPropertyAssignment(declaration) ? declaration.initializer.text : '';
    return {
      name: symbol.name,
      type: typeText(declaration, type, choices.length > 0)
        .replace(/\s+/g, ' ')
        .replace(/ \| undefined(?=$|;|,| \})|^\| /g, '')
        .replace(/^\((\(.*)\)$/, '$1'),
      isOptional: !!(symbol.flags & ts.SymbolFlags.Optional),
      description: commentOf(symbol) || (initial ? `Default “${initial}”` : ''),
      choices,
    };
  }

  const toTable = (title, type) => ({
    title,
    note: commentOf(type.aliasSymbol ?? type.symbol),
    rows: checker
      .getPropertiesOfType(type)
      .toSorted((a, b) => rankOf(a) - rankOf(b))
      .map(toRow),
  });

  /** Our own object types that these symbols' declarations name, directly or through an alias. */
  function typesNamedBy(symbols) {
    const seen = new Set();
    const isObject = (symbol) => {
      const type = checker.getDeclaredTypeOfSymbol(symbol);
      return type.flags & ts.TypeFlags.Object && type.getProperties().length > 0;
    };
    function visit(node) {
      const symbol =
        ts.isTypeReferenceNode(node) && resolve(checker.getSymbolAtLocation(node.typeName));
      if (symbol && isOurs(symbol) && !seen.has(symbol)) {
        seen.add(symbol);
        if (!isObject(symbol)) symbol.declarations.forEach(visit);
      }
      ts.forEachChild(node, visit);
    }
    for (const symbol of symbols) symbol.declarations.forEach(visit);
    return [...seen].filter(isObject).sort((a, b) => a.name.localeCompare(b.name));
  }

  function describe(symbol, entry) {
    const isHook = symbol.name.startsWith('use');
    const [signature] = checker.getTypeOfSymbol(symbol).getCallSignatures();
    const last = signature.parameters.at(-1);
    const { name, questionToken, initializer } = last?.valueDeclaration ?? {};
    const hasBag =
      !!last && (!isHook || ts.isObjectBindingPattern(name) || !!(questionToken ?? initializer));
    const positional = hasBag ? signature.parameters.slice(0, -1) : signature.parameters;
    const [given] = isHook ? signature.getReturnType().getCallSignatures() : [];
    const shapes = [
      ...(hasBag
        ? [[isHook ? 'Options' : 'Props', checker.getTypeOfSymbol(last).getNonNullableType()]]
        : []),
      ...(isHook && !given ? [['Result', signature.getReturnType()]] : []),
    ];
    const fields = shapes.flatMap(([, type]) => checker.getPropertiesOfType(type));
    const parameters = [...positional.map((each) => each.name), ...(hasBag ? ['options?'] : [])];
    return {
      entry,
      call: isHook ? `${symbol.name}(${parameters.join(', ')})` : `<${symbol.name} />`,
      description: commentOf(symbol),
      tables: [
        ...(positional.length
          ? [{ title: 'Arguments', note: '', rows: positional.map(toRow) }]
          : []),
        ...shapes.map(([title, type]) => toTable(title, type)),
        ...(given
          ? [
              {
                title: 'Result',
                note: 'A function, which takes this.',
                rows: given.parameters.map(toRow),
              },
            ]
          : []),
      ],
      types: typesNamedBy([...positional, ...fields]).map((each) =>
        toTable(each.name, checker.getDeclaredTypeOfSymbol(each)),
      ),
    };
  }

  return { resolve, describe };
}

/** Describes every exported hook and component, by name. */
export function readApi() {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, process.cwd());
  const program = ts.createProgram(
    ENTRIES.map(({ file }) => file),
    options,
  );
  const checker = program.getTypeChecker();
  const { resolve, describe } = createReader(checker);
  return Object.fromEntries(
    ENTRIES.flatMap(({ entry, file, pattern }) =>
      checker
        .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
        .map(resolve)
        .filter(({ name, flags }) => flags & ts.SymbolFlags.Value && pattern.test(name))
        .map((symbol) => [symbol.name, describe(symbol, entry)]),
    ),
  );
}
