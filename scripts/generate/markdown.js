const MADE = '<!-- Made by `npm run generate`. Change the source, not this page. -->';

export const code = (text) => `\`${text}\``;

/** Links to a heading, by the anchor that GitHub gives it. */
export function linkTo(heading, file = '', text = code(heading)) {
  const anchor = heading.toLowerCase().replace(/[^\w -]/g, '');
  return `[${text}](${file}#${anchor.replaceAll(' ', '-')})`;
}

/** A column that is empty in every row is left out, and so is a table without rows. */
export function table(headers, rows) {
  if (rows.length === 0) return '';
  const used = (cells) => cells.filter((_, column) => rows.some((each) => each[column]));
  const line = (cells) => `| ${cells.map((cell) => String(cell ?? '').replaceAll('|', '\\|')).join(' | ')} |`;
  return [line(used(headers)), `|${'---|'.repeat(used(headers).length)}`, ...rows.map(used).map(line)].join('\n');
}

export const blocks = (...parts) => parts.flat(Infinity).filter(Boolean).join('\n\n');

export const page = (title, ...parts) => `${blocks(`# ${title}`, MADE, parts)}\n`;

/** Replaces what stands between the marks of each region in a written page. */
export function withRegions(text, regions) {
  return Object.entries(regions).reduce((whole, [name, content]) => {
    const marks = [`<!-- Made by \`npm run generate\`: ${name}. -->`, `<!-- End of ${name}. -->`];
    const [start, end] = marks.map((mark) => whole.indexOf(mark));
    if (start < 0 || end < start) throw new Error(`The page lacks the marks ${marks.join(' and ')}`);
    return whole.slice(0, start) + blocks(marks[0], content, whole.slice(end));
  }, text);
}

/** The reference may leave nothing unexplained. */
export function described(name, description) {
  if (!description) throw new Error(`${name} has no description in the source`);
  return description;
}

/** Splits `Meaning (default: 5)`, as the options' declarations write it. */
export function splitDefault(description) {
  const [, meaning = description, fallback] = /^(.*) \(default: (.*)\)$/.exec(description) ?? [];
  return { meaning, fallback };
}
