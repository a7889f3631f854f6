// Writes the page's files into the working directory, with the packages that are installed there.

import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { URL, fileURLToPath } from "node:url";

const esbuild = createRequire(resolve("package.json"))("esbuild");
const source = (name) => fileURLToPath(new URL(name, import.meta.url));

function bundled(entry) {
  return esbuild.buildSync({
    entryPoints: [source(entry)],
    nodePaths: [resolve("node_modules")],
    loader: { ".woff2": "dataurl" },
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    logLevel: "warning",
    write: false,
  }).outputFiles[0].text;
}

function replaced(text, part, by) {
  if (text.split(part).length !== 2) throw new Error(`index.html must hold ${part} once`);
  return text.replace(part, () => by);
}

/** The whole page in one file, which may load nothing. The CLI puts a session at @RECORD@. */
function offlinePage({ html, script, style, icon }) {
  const hash = (text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
  const policy =
    `default-src 'none'; script-src ${hash(script)}; style-src ${hash(style)}; font-src data:; ` +
    "img-src data:; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'";
  const record = '<script id="record" type="application/json">@RECORD@</script>';
  return [
    ["<title>", `<meta http-equiv="Content-Security-Policy" content="${policy}">\n  <title>`],
    ["</body>", `${record}\n</body>`],
    ["icon.svg", `data:image/svg+xml,${encodeURIComponent(icon)}`],
    ['<link rel="stylesheet" href="style.css">', `<style>${style}</style>`],
    [' src="app.js">', `>${script}`],
  ].reduce((text, [part, by]) => replaced(text, part, by), html);
}

const parts = {
  html: readFileSync(source("index.html"), "utf8"),
  icon: readFileSync(source("icon.svg"), "utf8"),
  script: bundled("src/main.ts"),
  style: bundled("style/main.css"),
};
writeFileSync("index.html", parts.html);
writeFileSync("icon.svg", parts.icon);
writeFileSync("app.js", parts.script);
writeFileSync("style.css", parts.style);
writeFileSync("offline.html", offlinePage(parts));
