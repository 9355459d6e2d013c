// Writes the shell scripts that machines download to dist/node, each joined into one file.
// A source names its parts in two ways, both of which are valid shell, so that shellcheck can follow them:
//   . ./part.sh                      on a line of its own, becomes the text of that part
//   "$(cat ./one.awk ./two.awk)"     becomes the text of those files, as one quoted word
// @VERSION@ becomes the package's version.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const SOURCES = new URL('../src/cluster/node/', import.meta.url);
const OUTPUT = new URL('../dist/node/', import.meta.url);
const { version } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
const SCRIPTS = { 'rollcall-sync.sh': 'rollcall-sync/main.sh', 'nsscache-keys.sh': 'nsscache-keys.sh' };

function join(file) {
  const quoted = (paths) => {
    const programs = paths.split(' ').map((path) => readFileSync(new URL(path, file), 'utf8'));
    return `'\n${programs.join('\n').replaceAll("'", `'"'"'`)}'`;
  };
  return readFileSync(file, 'utf8')
    .replace(/"\$\(cat (\.\/[\w-]+\.awk(?: \.\/[\w-]+\.awk)*)\)"/g, (_, paths) => quoted(paths))
    .replace(/^\. (\.\/[\w-]+\.sh)$/gm, (_, path) => `# ---- ${path.slice(2)}\n${join(new URL(path, file))}`);
}

export function writeNodeScripts() {
  mkdirSync(OUTPUT, { recursive: true });
  for (const [name, source] of Object.entries(SCRIPTS)) {
    // Once joined, an awk program looks like shell text that is in the wrong quotes.
    const text = join(new URL(source, SOURCES)).replace('\n', '\n# shellcheck disable=SC2016\n');
    writeFileSync(new URL(name, OUTPUT), text.replace('@VERSION@', version));
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) writeNodeScripts();
