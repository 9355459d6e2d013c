import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { Controller, Get, Header } from '@nestjs/common';
import { ApiOperation, ApiProduces } from '@nestjs/swagger';
import { Access } from '../../platform/access/access.decorator.js';

const TEXT = 'text/plain; charset=utf-8';

function script(name: string): Promise<string> {
  return readFile(createRequire(import.meta.url).resolve(`#node/${name}.sh`), 'utf8');
}

/** The same two files for everyone: they hold no address and no credential. */
@Controller('node')
@Access('public')
@ApiProduces(TEXT)
export class NodeScriptsController {
  @Get('rollcall-sync')
  @ApiOperation({ summary: 'Download the rollcall-sync script' })
  @Header('Content-Type', TEXT)
  rollcallSync(): Promise<string> {
    return script('rollcall-sync');
  }

  @Get('nsscache-keys')
  @ApiOperation({ summary: 'Download the key command for machines that run nsscache' })
  @Header('Content-Type', TEXT)
  nsscacheKeys(): Promise<string> {
    return script('nsscache-keys');
  }
}
