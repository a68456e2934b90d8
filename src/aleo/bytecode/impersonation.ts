import { componentsOf, linesOf, portsOf, printProgram, type Component, type Program } from './program.js';
import { splitStatements } from './statements.js';

/** Quoted text is matched first, so that nothing in it is taken for an operand. */
const OPERAND = /"(?:\\.|[^"\\])*"|'\w*'|(?<![\w./])(?:r(\d+)\b(?!\.aleo\b)|self\.(signer|caller)\b)/g;

interface Rewritten {
  /** These instructions follow the inputs. */
  prologue: string[];
  /** There is one line for each of the component's statements. */
  lines: string[];
}

/**
 * Rewrites a function or a closure so that it takes `address` for its sender. Only in the outermost call is the caller
 * the signer. That is decided as it runs, since one function can be both the outermost and a callee.
 */
export function asSentBy(component: Component, address: string): Rewritten {
  const lines = linesOf(component);
  if (!lines.some((line) => /\bself\.(signer|caller)\b/.test(line))) return { prologue: [], lines };
  const first = portsOf(component, 'input').length;
  const [isOutermost, signer, caller] = [`r${first}`, `r${first + 1}`, `r${first + 2}`];
  const prologue = [
    `is.eq self.caller self.signer into ${isOutermost}`,
    `ternary true ${address} ${address} into ${signer}`,
    `ternary ${isOutermost} ${address} self.caller into ${caller}`,
  ];
  // The VM wants registers to be written in their order.
  const replace = (operand: string, register?: string, sender?: string): string => {
    if (sender) return sender === 'signer' ? signer : caller;
    return register && Number(register) >= first ? `r${Number(register) + prologue.length}` : operand;
  };
  return { prologue, lines: lines.map((line) => line.replace(OPERAND, replace)) };
}

/** Gives the text of a copy in which `address` is the sender. Its finalize blocks, and so its costs, are the same. */
export function programAsSentBy(program: Program, address: string): string {
  const rewrite = (component: Component): Component => {
    if (component.kind !== 'function' && component.kind !== 'closure') return component;
    const { prologue, lines } = asSentBy(component, address);
    const all = lines.toSpliced(portsOf(component, 'input').length, 0, ...prologue);
    return { ...component, statements: splitStatements(all.map((line) => `${line};`).join('\n'), program.origin) };
  };
  const components = new Map(componentsOf(program).map((each) => [`${each.kind} ${each.name}`, rewrite(each)]));
  return printProgram({ ...program, components });
}
