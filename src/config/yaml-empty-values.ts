import { isPair, isScalar, visit, type Document } from 'yaml';

export const EMPTY_VALUE = 'the value is empty; write null to remove the entry';

/** To YAML a value that was forgotten is null, which would remove its entry. Gives the first one in a `set` step. */
export function emptyValueAt(document: Document): number | undefined {
  let offset: number | undefined;
  visit(document, {
    Pair(_, { key, value }, path) {
      const isEmpty = value === null || (isScalar(value) && value.value === null && !value.source);
      if (!isEmpty || !isScalar(key) || key.value !== 'value') return;
      const [top, action] = path.flatMap((node) => (isPair(node) && isScalar(node.key) ? String(node.key.value) : []));
      if (top === 'steps' && action === 'set') offset ??= key.range?.[0];
    },
  });
  return offset;
}
