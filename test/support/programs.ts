export const ALWAYS = ['assert.eq true true'];

/** A small program. `guard` is its constructor, or null for none. */
export function program(name, { imports = [], guard = ALWAYS, body = '', version = 1 } = {}) {
  const constructor = guard ? `\nconstructor:\n${guard.map((line) => `    ${line};\n`).join('')}` : '';
  const main = `function main:\n    input r0 as u32.public;\n    add r0 ${version}u32 into r1;\n    output r1 as u32.public;\n`;
  return `${imports.map((id) => `import ${id}.aleo;\n`).join('')}program ${name}.aleo;\n\n${body}${main}${constructor}`;
}

export function manifest(name, dependencies = null, more = {}) {
  return { program: name, version: '0.1.0', description: '', license: 'MIT', dependencies, ...more };
}

export const local = (name, path) => ({ name, location: 'local', path });
export const network = (name, edition = null) => ({ name, location: 'network', edition });
