// Makes the tables of devnet.yaml's keys from its JSON schema.
import { blocks, code, described, linkTo, splitDefault, table } from './markdown.js';

/** A step has these beside its action. */
const BESIDE_THE_ACTION = ['name', 'id', 'fails'];
/** The page explains these types, so they are not spelt out. */
const NAMED_TYPES = ['value', 'account', 'code'];
const PLAIN_TYPES = { object: 'map', null: '`null`' };

/** Replaces each reference with its definition. A description beside a reference beats the definition's. */
function inlined(schema, definitions) {
  if (typeof schema !== 'object' || schema === null) return schema;
  if (Array.isArray(schema)) return schema.map((each) => inlined(each, definitions));
  const { $ref, allOf = [], ...own } = schema;
  const name = $ref?.split('/').at(-1);
  if (NAMED_TYPES.includes(name)) return { ...own, type: name };
  const bases = inlined([...allOf, ...(name ? [definitions[name]] : [])], definitions);
  const members = Object.entries(own).map(([key, value]) => [key, inlined(value, definitions)]);
  return Object.assign({}, ...bases, Object.fromEntries(members));
}

const formsOf = (schema) => schema.anyOf?.flatMap(formsOf) ?? [schema];

function typeOf(schema) {
  const words = formsOf(schema).flatMap((form) => {
    if ('const' in form) return code(form.const);
    if (form.enum) return form.enum.map(code);
    if (form.type === 'array') return `list of ${typeOf(form.items)}s`;
    if (form.format === 'uri') return 'URL';
    return PLAIN_TYPES[form.type] ?? form.type;
  });
  const distinct = [...new Set(words)];
  return distinct.length > 1 ? `${distinct.slice(0, -1).join(', ')} or ${distinct.at(-1)}` : distinct[0];
}

/** A description also serves a flag, which spells another option and a boolean differently. */
const forYaml = (text) =>
  text
    .replace(/--([a-z-]+)/g, (_, flag) => code(flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase())))
    .replace('(default: yes', '(default: true');

/** Gives a row for each key, and for each key below it. */
function rowsOf(schema, prefix = '') {
  const { properties = {}, required = [] } = formsOf(schema).find((form) => form.properties) ?? {};
  return Object.entries(properties).flatMap(([key, member]) => {
    const { meaning, fallback } = splitDefault(forYaml(described(prefix + key, member.description)));
    const row = [code(prefix + key), typeOf(member), meaning, required.includes(key) ? 'required' : fallback];
    return [row, ...rowsOf(member, `${prefix}${key}.`)];
  });
}

const keysTable = (schema) => table(['Key', 'Type', 'Meaning', 'Default'], rowsOf(schema));

function actionSection([name, schema]) {
  const type = schema.type !== 'object' && `Type: ${typeOf(schema)}.`;
  return blocks(`### ${name}`, `${described(name, schema.description)}.`, type, keysTable(schema));
}

export function devnetYamlRegions({ definitions, ...file }) {
  const { steps, ...settings } = inlined(file, definitions).properties;
  const keys = Object.entries(steps.items.properties);
  const actions = keys.filter(([key]) => !BESIDE_THE_ACTION.includes(key));
  return {
    settings: keysTable({ properties: settings }),
    'keys of every step': keysTable({ properties: Object.fromEntries(keys.filter((key) => !actions.includes(key))) }),
    actions: blocks(actions.map(([name]) => linkTo(name)).join(', '), actions.map(actionSection)),
  };
}
