// Makes the pages of the library's functions and types.
import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { Declarations, docOf, namesIn, sourceOf } from './declarations.js';
import { blocks, code, described, linkTo, page, table } from './markdown.js';
import { TypeIndex } from './type-index.js';

const OF_EVERY_CALL = ['signal', 'onProgress'];
/** An entry refers to an earlier one for its options only if the two are much alike. */
const MIN_SHARED_OPTIONS = 5;
const MAX_EXCEPTIONS = 2;

const isPublic = (node) =>
  node.name &&
  ts.isIdentifier(node.name) &&
  !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Private) &&
  !('internal' in docOf(node));
const isStatic = (node) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Static;
const byName = (one, other) => (one.name.text < other.name.text ? -1 : Number(one.name.text > other.name.text));

/** A method that is typed by the programs takes its last arguments as a tuple, whose last type is the options'. */
function parametersOf({ parameters }) {
  return parameters.flatMap(({ name, type, questionToken, initializer }) =>
    ts.isArrayBindingPattern(name)
      ? name.elements.map((each) => ({ name: each.name.text, isOptional: true, options: type.typeArguments.at(-1) }))
      : { name: sourceOf(name), isOptional: Boolean(questionToken ?? initializer), type, options: type },
  );
}

class Reference {
  /** The options of each function so far, by its title. */
  documented = new Map();

  constructor(declarations) {
    this.declarations = declarations;
    this.types = new TypeIndex(declarations);
  }

  /** A type that depends on the program is left out, since the description says it better. */
  signature(title, node) {
    const generics = node.typeParameters?.map(({ name }) => name.text) ?? [];
    const shown = [];
    const typed = (type) => {
      if (!type || namesIn(type).some(({ text }) => generics.includes(text))) return '';
      shown.push(type);
      return `: ${sourceOf(type)}`;
    };
    const list = node.parameters && !ts.isGetAccessor(node) ? parametersOf(node) : undefined;
    const words = list?.map(
      ({ name, isOptional, type }) => name + (isOptional ? '?' : '') + (name === 'options' ? '' : typed(type)),
    );
    const text = code(`${title}${words ? `(${words.join(', ')})` : ''}${typed(node.type)}`);
    const links = new Set(shown.flatMap((type) => this.types.linksIn(type, 'api-types.md')));
    return links.size > 0 ? `${text} (see ${[...links].join(', ')})` : text;
  }

  options(title, node) {
    const type = node.parameters && parametersOf(node).find(({ name }) => name === 'options')?.options;
    if (!type) return '';
    const all = this.declarations.membersOf(type);
    if (all.length === 0) throw new Error(`The options of ${title} cannot be read`);
    const own = all.filter(({ name }) => !OF_EVERY_CALL.includes(name));
    const lacking = OF_EVERY_CALL.filter((name) => !all.some((option) => option.name === name));
    const isIn = (list) => (option) => list.some((each) => each.node === option.node);
    const isMuchAlike = ([, theirs]) => {
      const { length } = theirs.filter(isIn(own));
      return length >= MIN_SHARED_OPTIONS && theirs.length - length <= MAX_EXCEPTIONS;
    };
    const [model, shared = []] = [...this.documented].find(isMuchAlike) ?? [];
    this.documented.set(title, own);

    const left = shared.filter((option) => !isIn(own)(option)).map(({ name }) => name);
    const added = own.filter((option) => !isIn(shared)(option));
    const sentences = [
      model && `It takes the options of ${linkTo(model)}${added.length > 0 ? ', and those below' : ''}.`,
      left.length + lacking.length > 0 && `It takes no ${[...left, ...lacking].map(code).join(' or ')}.`,
    ];
    const rows = added.map((option) => {
      const doc = docOf(option.node);
      const fallback = option.isOptional ? doc.default : 'required';
      const meaning = described(`The option ${option.name} of ${title}`, doc.text);
      return [code(option.name), this.types.cell(option, 'api-types.md'), meaning, fallback];
    });
    return blocks(sentences.filter(Boolean).join(' '), table(['Option', 'Type', 'Meaning', 'Default'], rows));
  }

  entry(title, node) {
    const { text, throws, example } = docOf(node);
    const isGroup = ts.isPropertyDeclaration(node);
    return blocks(
      !isGroup && this.signature(title, node),
      [described(title, text), throws && `It throws ${throws.replace(/^[A-Z]/, (first) => first.toLowerCase())}`]
        .filter(Boolean)
        .join(' '),
      example && `Example: ${code(example)}`,
      this.options(title, node),
      isGroup &&
        this.declarations.membersOf(node).map((member) => this.section(`${title}.${member.name}`, [member.node])),
    );
  }

  /** A function with overloads has several nodes. */
  section(title, nodes, heading = title) {
    return blocks(
      `### ${heading}`,
      nodes.map((node) => this.entry(title, node)),
    );
  }

  /** `suffix` tells apart the functions of one name in several modules. */
  chapter(heading, prefix, nodes, suffix = '') {
    const names = [...new Set(nodes.map((node) => node.name.text))];
    const sections = names.map((name) => {
      const named = nodes.filter((node) => node.name.text === name);
      // The last of several is the implementation of the overloads.
      return this.section(prefix + name, named.length > 1 ? named.slice(0, -1) : named, prefix + name + suffix);
    });
    const links = names.map((name) => linkTo(prefix + name + suffix, '', code(name)));
    return { index: [linkTo(heading, '', heading), links.join(', ')], text: blocks(`## ${heading}`, sections) };
  }
}

export function libraryPages() {
  const { name, exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  const [main, ...others] = Object.entries(exports)
    .filter(([, target]) => target.default)
    .map(([path, target]) => ({ path, file: target.default.replace(/^\.\/dist(.*)js$/, 'src$1ts') }));
  const declarations = new Declarations([main, ...others].map(({ file }) => file));
  const functionsOf = ({ file }) => declarations.exportsOf(file).filter(ts.isFunctionDeclaration).sort(byName);
  const exported = (name) => declarations.exportsOf(main.file).find((node) => node.name.text === name);
  const { members } = exported('Devnet');
  const fields = members.find(ts.isConstructorDeclaration).parameters;
  const ofNetwork = [...members, ...fields].filter((node) => isPublic(node) && !isStatic(node)).sort(byName);

  const reference = new Reference(declarations);
  // Only `onProgress` leads to this type, and the tables leave that option out.
  reference.types.linksIn(exported('ProgressEvent'));
  const chapters = [
    reference.chapter('Getting a network', 'Devnet.', members.filter(isPublic).filter(isStatic)),
    reference.chapter('Using a network', 'net.', ofNetwork),
    reference.chapter('Without a network', '', functionsOf(main)),
    ...others.map((entry) => {
      const module = entry.path.slice(2);
      return reference.chapter(`${name}/${module}`, '', functionsOf(entry), ` (${module})`);
    }),
  ];
  const api = page(
    'Functions and options of the library',
    'This page lists every function of [the library](library.md) with its options. `net` stands for a `Devnet`. ' +
      'Every `options` also takes [`signal` and `onProgress`](library.md#progress-and-cancelling), unless its entry says otherwise. ' +
      'An entry names only the [error codes](errors.md) that are special to it, and [any method may throw a few more](library.md#errors).',
    table(
      ['Part', 'Functions'],
      chapters.map(({ index }) => index),
    ),
    chapters.map(({ text }) => text),
  );
  return { api, types: reference.types.page() };
}
