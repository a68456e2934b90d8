// Reads the library's declarations and their TSDoc.
import { resolve } from 'node:path';
import ts from 'typescript';

const SETTINGS = { lib: ['lib.es5.d.ts'], types: [], strictNullChecks: false, module: ts.ModuleKind.ESNext };

const oneLine = (text) => text.replace(/\s+/g, ' ').trim();

/** Gives a declaration's comment as `text`, and its tags by name. */
export function docOf(node) {
  const comment = ts.getJSDocCommentsAndTags(node).findLast(ts.isJSDoc);
  const textOf = (part) => oneLine(ts.getTextOfJSDocComment(part?.comment) ?? '');
  const tags = (comment?.tags ?? []).map((tag) => [tag.tagName.text, textOf(tag)]);
  return { text: textOf(comment), ...Object.fromEntries(tags) };
}

export function namesIn(node) {
  const found = ts.isIdentifier(node) ? [node] : [];
  node.forEachChild((child) => void found.push(...namesIn(child)));
  return found;
}

/** Gives a type as the source writes it, on one line. */
export const sourceOf = (node) =>
  oneLine(node.getText().replace(/\/\*\*[^]*?\*\/|\/\/.*|\bapi\.|\breadonly /g, '')).replace(/^\| /, '');

/** The strings are sorted, because the compiler's order depends on which file it read first. */
function choiceOf(type) {
  if (!type.isUnion() || !type.types.every((each) => each.isStringLiteral())) return undefined;
  const values = type.types.map(({ value }) => `'${value}'`);
  return values.sort().join(' | ');
}

export class Declarations {
  constructor(entries) {
    const host = ts.createCompilerHost(SETTINGS);
    // Types are shown as they are written, so other packages need not be read, which would take most of the time.
    host.resolveModuleNameLiterals = (names, from) =>
      names.map(({ text }) => ({
        resolvedModule: text.startsWith('.')
          ? { resolvedFileName: resolve(from, '..', text.replace(/\.js$/, '.ts')), extension: '.ts' }
          : undefined,
      }));
    this.program = ts.createProgram(
      entries.map((entry) => resolve(entry)),
      SETTINGS,
      host,
    );
    this.checker = this.program.getTypeChecker();
  }

  /** Gives the declaration that a symbol stands for, if it is one of ours. */
  declarationOf(symbol) {
    const target = symbol?.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
    return target?.declarations?.find((node) => !node.getSourceFile().isDeclarationFile);
  }

  exportsOf(entry) {
    const module = this.checker.getSymbolAtLocation(this.program.getSourceFile(resolve(entry)));
    return this.checker.getExportsOfModule(module).flatMap((symbol) => this.declarationOf(symbol) ?? []);
  }

  /** Gives the declarations of our own types that a type names. */
  typesIn(node) {
    return namesIn(node)
      .flatMap((name) => this.declarationOf(this.checker.getSymbolAtLocation(name)) ?? [])
      .filter(
        (each) => ts.isInterfaceDeclaration(each) || ts.isTypeAliasDeclaration(each) || ts.isClassDeclaration(each),
      );
  }

  /** Gives an object type's members, with those that it inherits. A member that a mapped type makes has no `node`. */
  membersOf(node) {
    const type = this.checker.getApparentType(this.checker.getTypeAtLocation(node));
    if (type.isUnion() || this.literalsOf(node)) return [];
    const isOurs = (symbol) => !symbol.declarations || this.declarationOf(symbol);
    return type
      .getProperties()
      .filter(isOurs)
      .map((symbol) => ({
        name: symbol.name,
        isOptional: Boolean(symbol.flags & ts.SymbolFlags.Optional),
        node: this.declarationOf(symbol),
        type: this.checker.getTypeOfSymbol(symbol),
      }));
  }

  isTypeParameter(node) {
    return this.checker.getTypeAtLocation(node).isTypeParameter();
  }

  /** Spells out a type that the compiler has worked out. A type parameter stands for its default. */
  textOf(type) {
    const { checker } = this;
    const known = (type.isTypeParameter() && checker.getDefaultFromTypeParameter(type)) || type;
    return (
      choiceOf(known) ??
      checker.typeToString(
        known,
        undefined,
        ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseSingleQuotesForStringLiteralType,
      )
    );
  }

  /** Spells out a choice of strings, which the source often derives from a list. */
  literalsOf(node) {
    const choice = choiceOf(this.checker.getTypeAtLocation(node));
    const written = node.type ?? node;
    const isSpeltOut = ts.isUnionTypeNode(written) && written.types.every(ts.isLiteralTypeNode);
    return choice && isSpeltOut ? sourceOf(written) : choice;
  }
}
