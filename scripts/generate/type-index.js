import ts from 'typescript';
import { docOf, sourceOf } from './declarations.js';
import { blocks, code, linkTo, page, table } from './markdown.js';

/** The page of the library explains these. */
const NOT_LISTED = ['CallOptions', 'Devnet', 'DevnetError', 'ErrorCode'];

/** Collects the types that the reference names, and makes their page. */
export class TypeIndex {
  named = new Map();

  constructor(declarations) {
    this.declarations = declarations;
  }

  linksIn(node, file) {
    const types = this.declarations.typesIn(node).filter(({ name }) => !NOT_LISTED.includes(name.text));
    for (const type of types) {
      const known = this.named.get(type.name.text);
      if (known && known !== type) throw new Error(`Two types of the library are named ${type.name.text}`);
      this.named.set(type.name.text, type);
    }
    return [...new Set(types.map(({ name }) => name.text))].map((name) => linkTo(name, file));
  }

  /** Gives a member's type for a table, as a link if it names one of ours. */
  cell({ node, type }, file) {
    if (!node?.type || this.declarations.isTypeParameter(node.type)) return code(this.declarations.textOf(type));
    // A choice of strings is shown in place, unless its type has a comment to link to.
    const literals = !sourceOf(node.type).includes('null') && this.declarations.literalsOf(node.type);
    if (literals && !this.declarations.typesIn(node.type).some((each) => docOf(each).text)) return code(literals);
    const parameters =
      node.parameters && !ts.isGetAccessor(node) && `(${node.parameters.map(sourceOf).join(', ')}) => `;
    const text = code((parameters || '') + sourceOf(node.type));
    const links = [...(node.parameters ?? []), node.type].flatMap((part) => this.linksIn(part, file));
    if (links.length === 1) return links[0].replace(/`.*`/, () => text);
    return links.length > 0 ? `${text} (see ${links.join(', ')})` : text;
  }

  definition(type) {
    const members = this.declarations.membersOf(type).filter(({ name }) => /^[a-z]/i.test(name));
    const rows = members.map((member) => [
      code(member.name + (member.isOptional ? '?' : '')),
      this.cell(member),
      member.node && docOf(member.node).text,
    ]);
    if (rows.length > 0) return table(['Field', 'Type', 'Meaning'], rows);
    const literals = this.declarations.literalsOf(type);
    if (literals) return code(literals);
    const links = this.linksIn(type.type).filter((link) => link !== linkTo(type.name.text));
    const forms = ts.isUnionTypeNode(type.type) ? type.type.types : [type.type];
    const list =
      forms.length > 1
        ? ['It is one of these:', forms.map((form) => `- ${code(sourceOf(form))}`).join('\n')]
        : code(sourceOf(type.type));
    return blocks(list, links.length > 0 && `See ${links.join(', ')}.`);
  }

  page() {
    const sections = [];
    // A definition may name more types, which this loop then reaches too.
    for (const [name, type] of this.named) sections.push(blocks(`## ${name}`, docOf(type).text, this.definition(type)));
    return page(
      'Reports and other types',
      'This page lists the fields of what [the library](api.md) takes and returns. The commands print the same objects ' +
        '[under `--json`](output.md). A field with `?` may be absent. Fees, balances and stakes are in microcredits.',
      sections.sort(),
    );
  }
}
