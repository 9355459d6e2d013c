import { Controller, Get, type INestApplication, Injectable } from '@nestjs/common';
import { DocumentBuilder, type OpenAPIObject, SwaggerModule } from '@nestjs/swagger';
import { Access } from '../access/access.decorator.js';
import { VERSION } from '../config/version.js';

/** The OpenAPI description of the running app, add-on modules included. Built when first asked for. */
@Injectable()
export class OpenApi {
  private build: (() => OpenAPIObject) | undefined;
  private built: OpenAPIObject | undefined;

  describe(app: INestApplication, sessionCookie: string): void {
    const bearer = { type: 'http', scheme: 'bearer' } as const;
    const base = new DocumentBuilder()
      .setTitle('Rollcall')
      .setDescription(
        'The admin API and the read-only SCIM 2.0 API. Admin requests that change anything need an Origin header.',
      )
      .setVersion(VERSION)
      .addSecurity('session', { type: 'apiKey', in: 'cookie', name: sessionCookie })
      .addSecurity('scimToken', bearer)
      .addSecurity('metricsToken', bearer)
      .build();
    this.build = () => withPathParameters(SwaggerModule.createDocument(app, base));
  }

  get document(): OpenAPIObject | undefined {
    return (this.built ??= this.build?.());
  }
}

/** Handlers get the organization from their guard, so no decorator declares that part of the path. */
function withPathParameters(document: OpenAPIObject): OpenAPIObject {
  for (const [path, item] of Object.entries(document.paths)) {
    const names = [...path.matchAll(/\{(\w+)\}/g)].map((match) => match[1]!);
    item.parameters = names.map((name) => ({ name, in: 'path', required: true, schema: { type: 'string' } }));
  }
  return document;
}

@Controller('api/openapi.json')
export class OpenApiController {
  constructor(private readonly openApi: OpenApi) {}

  @Get()
  @Access('public')
  get(): OpenAPIObject | undefined {
    return this.openApi.document;
  }
}
