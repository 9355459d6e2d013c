import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { OrganizationsModule } from '../organizations/organizations.module.js';
import { SessionsModule } from '../sessions/sessions.module.js';
import { ForgottenPasswordController } from './forgotten-password/forgotten-password.controller.js';
import { ForgottenPasswordService } from './forgotten-password/forgotten-password.service.js';
import { MailController } from './mail.controller.js';
import { MailService } from './mail.service.js';
import { MailSender } from './queue/mail-sender.js';
import { Mail } from './queue/mail.entity.js';
import { ReminderScan } from './reminders/reminder-scan.js';

@Module({
  imports: [TypeOrmModule.forFeature([Mail]), OrganizationsModule, SessionsModule],
  controllers: [MailController, ForgottenPasswordController],
  providers: [MailService, MailSender, ReminderScan, ForgottenPasswordService],
})
export class MailModule {}
