// Reads a list of formulas, and prints what KaTeX and MathJax find wrong in them.

const katex = require("katex");
const { mathjax } = require("mathjax-full/js/mathjax.js");
const { TeX } = require("mathjax-full/js/input/tex.js");
const { liteAdaptor } = require("mathjax-full/js/adaptors/liteAdaptor.js");
const { RegisterHTMLHandler } = require("mathjax-full/js/handlers/html.js");
require("mathjax-full/js/input/tex/ams/AmsConfiguration.js");

RegisterHTMLHandler(liteAdaptor());
const formatError = (_, fault) => {
  throw fault;
};
const InputJax = new TeX({ packages: ["base", "ams"], formatError, maxBuffer: 1e6 });
const page = mathjax.document("", { InputJax });
const engines = {
  KaTeX: (formula) => katex.renderToString(formula, { displayMode: true, strict: "ignore" }),
  MathJax: (formula) => page.convert(formula, { end: 20 }),
};

const faults = [];
for (const formula of JSON.parse(require("node:fs").readFileSync(0, "utf8"))) {
  for (const [name, typeset] of Object.entries(engines)) {
    try {
      typeset(formula);
    } catch (fault) {
      faults.push(`${name}: ${fault.message}`);
    }
  }
}
console.log(JSON.stringify(faults));
