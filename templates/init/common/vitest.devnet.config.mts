// The tests that run on a devnet, apart from any others in this project.
export default {
  test: { include: ['test/**/*.{test,spec}.?(c|m)[jt]s'] },
  // Otherwise Vite loads a front end's PostCSS config, which these tests do not need.
  css: { postcss: {} },
};
