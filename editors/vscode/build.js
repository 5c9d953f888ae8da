// Fills dist/ with the extension as one file, and with the project's grammar.

const fs = require("node:fs");

require("esbuild").buildSync({
  entryPoints: ["extension.js"],
  outfile: "dist/extension.js",
  bundle: true,
  minify: true,
  platform: "node",
  external: ["vscode"],
});
fs.copyFileSync("../../grammars/stor.tmLanguage.json", "dist/stor.tmLanguage.json");
