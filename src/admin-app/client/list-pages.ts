import { readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import ts from 'typescript';
import type { Plugin } from 'vite';

/** Writes the paths in routes.tsx to pages.json, so that the server can answer 404 for a path that is not a page. */
export function listPages(): Plugin {
  return {
    name: 'list-pages',
    generateBundle(): void {
      const file = join(import.meta.dirname, 'routes.tsx');
      const routes = ts.createSourceFile(file, readFileSync(file, 'utf8'), ts.ScriptTarget.Latest, true);
      const pages = ['/', ...pathsIn(routes, '/')].filter((path) => !path.includes('*'));
      this.emitFile({ type: 'asset', fileName: 'pages.json', source: JSON.stringify(pages) });
    },
  };
}

function pathsIn(node: ts.Node, base: string): string[] {
  const own = pathOf(ts.isJsxElement(node) ? node.openingElement : node);
  const path = posix.resolve(base, own ?? '');
  const below = (ts.isJsxElement(node) ? node.children : node.getChildren()).flatMap((child) =>
    pathsIn(child, path),
  );
  return own === undefined ? below : [path, ...below];
}

function pathOf(node: ts.Node): string | undefined {
  if (!ts.isJsxOpeningLikeElement(node)) return undefined;
  const attributes = node.attributes.properties.filter(ts.isJsxAttribute);
  const value = attributes.find(({ name }) => name.getText() === 'path')?.initializer;
  return value && ts.isStringLiteral(value) ? value.text : undefined;
}
