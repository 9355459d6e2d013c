import { readdir, readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { Injectable } from '@nestjs/common';
import { NotFound } from '../platform/errors/domain-errors.js';

// Found by the package's name, because a relative path would differ between src/ and dist/src/.
const PACKAGE = dirname(createRequire(import.meta.url).resolve('rollcall-scim/package.json'));
const FOLDER = join(PACKAGE, 'dist', 'client');

export interface Asset {
  plain: Buffer;
  gzipped: Buffer;
}

interface Files {
  page: string;
  /** Matches the paths of the app's pages. */
  pagePaths: RegExp;
  assets: Map<string, Asset>;
}

/** The built admin app, kept in memory. A request therefore never reaches the disk, and a rebuild cannot mix versions. */
@Injectable()
export class ClientBuild {
  private files: Promise<Files> | undefined;

  async page(): Promise<string> {
    return (await this.load()).page;
  }

  async hasPage(path: string): Promise<boolean> {
    return (await this.load()).pagePaths.test(path);
  }

  async asset(name: string): Promise<Asset> {
    const asset = (await this.load()).assets.get(name);
    if (!asset) throw new NotFound('There is no such file.');
    return asset;
  }

  private load(): Promise<Files> {
    return (this.files ??= readFiles().catch((error: unknown) => {
      this.files = undefined;
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
      throw new NotFound('The admin app has not been built. Run "npm run build".');
    }));
  }
}

async function readFiles(): Promise<Files> {
  const page = await readFile(join(FOLDER, 'index.html'), 'utf8');
  const paths = JSON.parse(await readFile(join(FOLDER, 'pages.json'), 'utf8')) as string[];
  const pagePaths = new RegExp(`^(${paths.join('|').replace(/:\w+/g, '[^/]+')})/?$`, 'i');
  const assets = new Map<string, Asset>();
  for (const name of await readdir(join(FOLDER, 'assets'))) {
    const plain = await readFile(join(FOLDER, 'assets', name));
    assets.set(name, { plain, gzipped: await promisify(gzip)(plain) });
  }
  return { page, pagePaths, assets };
}
