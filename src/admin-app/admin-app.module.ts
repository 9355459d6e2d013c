import { Module } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { AdminAppController } from './admin-app.controller.js';
import { ClientBuild } from './client-build.js';
import { PagesFilter } from './pages.filter.js';

@Module({
  controllers: [AdminAppController],
  providers: [ClientBuild, { provide: APP_FILTER, useClass: PagesFilter }],
})
export class AdminAppModule {}
