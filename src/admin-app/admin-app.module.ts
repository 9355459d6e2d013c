import { Module } from '@nestjs/common';
import { AdminAppController } from './admin-app.controller.js';
import { ClientBuild } from './client-build.js';

@Module({ controllers: [AdminAppController], providers: [ClientBuild] })
export class AdminAppModule {}
