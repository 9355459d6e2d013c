import { Body, Controller, Get, HttpCode, Post, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Access, ORGANIZATION_ROUTE } from '../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../platform/access/caller.js';
import { Settings } from '../platform/config/settings.js';
import { type Listing, mapListing } from '../platform/database/listing.js';
import { ApiListing } from '../platform/http/list-query.js';
import { MailQuery, MailStatusView, MailSwitchView, MailView, mailView, TestMailBody } from './mail.dto.js';
import { MailService } from './mail.service.js';

@Controller()
@Access('admin')
export class MailController {
  constructor(
    private readonly mail: MailService,
    private readonly settings: Settings,
  ) {}

  /** Public, because the sign-in page offers a forgotten-password link only if mail is on. */
  @Get('api/mail')
  @ApiOperation({ summary: 'Check whether this server sends mail' })
  @Access('public')
  @ApiOkResponse({ type: MailSwitchView })
  isEnabled(): MailSwitchView {
    return { enabled: this.settings.mail !== undefined };
  }

  @Get(`${ORGANIZATION_ROUTE}/mail`)
  @ApiOperation({ summary: "Get the status of the organization's mail" })
  @ApiOkResponse({ type: MailStatusView })
  status(@CurrentTenant() tenant: Tenant): Promise<MailStatusView> {
    return this.mail.status(tenant);
  }

  @Get(`${ORGANIZATION_ROUTE}/mail/messages`)
  @ApiOperation({ summary: "List the organization's mails" })
  @ApiListing(MailView)
  async list(@CurrentTenant() tenant: Tenant, @Query() query: MailQuery): Promise<Listing<MailView>> {
    return mapListing(await this.mail.list(tenant, query), mailView);
  }

  @Post(`${ORGANIZATION_ROUTE}/mail/test`)
  @ApiOperation({ summary: 'Queue a test mail' })
  @HttpCode(204)
  sendTest(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Body() body: TestMailBody,
  ): Promise<void> {
    return this.mail.queueTest(tenant, actor, body.to);
  }
}
