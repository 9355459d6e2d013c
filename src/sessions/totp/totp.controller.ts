import { Body, Controller, Delete, Get, HttpCode, Param, Post, Req } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Access, CookieOnly, ORGANIZATION_ROUTE } from '../../platform/access/access.decorator.js';
import { type Actor, CurrentActor, CurrentTenant, type Tenant } from '../../platform/access/caller.js';
import { Database } from '../../platform/database/database.js';
import { InvalidInput } from '../../platform/errors/domain-errors.js';
import { addressOf } from '../../platform/http/client-address.js';
import { Field } from '../../platform/http/field.decorator.js';
import { findUser } from '../../users/find-user.js';
import { SessionCookie } from '../session-cookie.js';
import { BeforeEnrolment, type SignedInRequest } from '../session.guard.js';
import { SignInPolicies } from '../sign-in-policies.js';
import { SignInService } from '../sign-in.service.js';
import { TotpService } from './totp.service.js';

class PasswordAndCodeBody {
  @Field('string') password!: string;
  @Field('string') code!: string;
}

class EnrolmentBody extends PasswordAndCodeBody {
  @Field('string', {
    description: '20 random bytes in base32. The client generates it, so that no answer ever contains one',
  })
  secret!: string;
}

export class RecoveryCodesView {
  @Field('strings', { description: 'Shown only once' }) recoveryCodes!: string[];
}

export class TotpView {
  @Field('boolean') enabled!: boolean;
  @Field('integer') recoveryCodesLeft!: number;
}

export class OwnTotpView extends TotpView {
  @Field('boolean', {
    description:
      'Whether they can sign in with a password. Single sign-on does not ask for this second factor',
  })
  passwordLogin!: boolean;
}

function view(recoveryCodesLeft: number | undefined): TotpView {
  return { enabled: recoveryCodesLeft !== undefined, recoveryCodesLeft: recoveryCodesLeft ?? 0 };
}

@Controller('api/session/totp')
@Access('signed-in')
@CookieOnly()
@BeforeEnrolment()
export class OwnTotpController {
  constructor(
    private readonly totp: TotpService,
    private readonly signIns: SignInService,
    private readonly policies: SignInPolicies,
    private readonly cookie: SessionCookie,
  ) {}

  @Get()
  @ApiOperation({ summary: 'Get the status of your second factor' })
  @ApiOkResponse({ type: OwnTotpView })
  async get(@Req() { caller }: SignedInRequest): Promise<OwnTotpView> {
    const passwordLogin =
      caller.passwordHash !== null && (await this.policies.allowsPasswords(caller.tenant));
    return { ...view(await this.totp.recoveryCodesLeft(caller.id)), passwordLogin };
  }

  @Post()
  @ApiOperation({ summary: 'Turn on your second factor, and get recovery codes' })
  @ApiCreatedResponse({ type: RecoveryCodesView })
  async enable(@Body() body: EnrolmentBody, @Req() request: SignedInRequest): Promise<RecoveryCodesView> {
    const { caller, actor } = request;
    await this.signIns.confirmPassword(caller, 'password', body.password, addressOf(request));
    if (caller.method === 'password') await this.policies.refuseIfPasskeyIsRequired(caller);
    const [principal, recoveryCodes] = await this.totp.enable(caller, actor, body.secret, body.code);
    await this.cookie.begin(request, principal, caller.method);
    return { recoveryCodes };
  }

  @Post('disable')
  @ApiOperation({ summary: 'Turn off your second factor' })
  @HttpCode(204)
  async disable(@Body() body: PasswordAndCodeBody, @Req() request: SignedInRequest): Promise<void> {
    const { caller, actor } = request;
    const address = addressOf(request);
    await this.signIns.confirmPassword(caller, 'password', body.password, address);
    if (caller.hasFactor && !(await this.signIns.verifyCode(caller, body.code, address)))
      throw new InvalidInput('code', 'is wrong, or has been used already');
    await this.cookie.begin(request, await this.totp.disable(caller, actor), caller.method);
  }
}

@Controller(`${ORGANIZATION_ROUTE}/users/:userId/totp`)
@Access('admin')
export class UserTotpController {
  constructor(
    private readonly totp: TotpService,
    private readonly database: Database,
  ) {}

  @Get()
  @ApiOperation({ summary: "Get the status of a user's second factor" })
  @ApiOkResponse({ type: TotpView })
  async get(@CurrentTenant() tenant: Tenant, @Param('userId') id: string): Promise<TotpView> {
    await findUser(tenant, id, this.database.manager);
    return view(await this.totp.recoveryCodesLeft(id));
  }

  @Delete()
  @ApiOperation({ summary: "Reset a user's second factor" })
  @CookieOnly()
  @HttpCode(204)
  reset(
    @CurrentTenant() tenant: Tenant,
    @CurrentActor() actor: Actor,
    @Param('userId') id: string,
  ): Promise<void> {
    return this.totp.reset(tenant, actor, id);
  }
}
