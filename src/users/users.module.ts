import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { OrganizationsModule } from '../organizations/organizations.module.js';
import { BulkController } from './bulk.controller.js';
import { BulkService } from './bulk.service.js';
import { EndDates } from './end-dates.js';
import { RevokedKey } from './ssh-keys/revoked-key.entity.js';
import { RevokedKeysController } from './ssh-keys/revoked-keys.controller.js';
import { RevokedKeysService } from './ssh-keys/revoked-keys.service.js';
import { SshKey } from './ssh-keys/ssh-key.entity.js';
import { SshKeysController } from './ssh-keys/ssh-keys.controller.js';
import { SshKeysService } from './ssh-keys/ssh-keys.service.js';
import { UserChecksController } from './user-checks.controller.js';
import { User } from './user.entity.js';
import { UsersController } from './users.controller.js';
import { UsersService } from './users.service.js';

@Module({
  imports: [TypeOrmModule.forFeature([User, SshKey, RevokedKey]), OrganizationsModule],
  controllers: [
    UsersController,
    BulkController,
    UserChecksController,
    SshKeysController,
    RevokedKeysController,
  ],
  providers: [UsersService, BulkService, EndDates, SshKeysService, RevokedKeysService],
  exports: [UsersService, SshKeysService],
})
export class UsersModule {}
