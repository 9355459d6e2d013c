import { Controller, Get, type INestApplication, Injectable } from '@nestjs/common';
import {
  ApiOperation,
  DocumentBuilder,
  getSchemaPath,
  type OpenAPIObject,
  SwaggerModule,
} from '@nestjs/swagger';
import { Access } from '../access/access.decorator.js';
import { VERSION } from '../config/version.js';
import { ApiError } from '../http/api-error.filter.js';
import { Field, OptionalField } from '../http/field.decorator.js';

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
      .addSecurity('apiKey', bearer)
      .addSecurity('scimToken', bearer)
      .addSecurity('enrolmentToken', bearer)
      .addSecurity('machineCredential', bearer)
      .addSecurity('metricsToken', bearer)
      .build();
    this.build = () =>
      addSharedParts(SwaggerModule.createDocument(app, base, { extraModels: [ApiError, ScimError] }));
  }

  get document(): OpenAPIObject | undefined {
    return (this.built ??= this.build?.());
  }
}

class ScimError {
  @Field('strings') schemas!: string[];
  @Field('string') status!: string;
  @OptionalField('string') scimType?: string;
  @Field('string') detail!: string;
}

/** Adds what no handler declares, because guards and filters provide it: path parameters, errors and API keys. */
function addSharedParts(document: OpenAPIObject): OpenAPIObject {
  for (const [path, item] of Object.entries(document.paths)) {
    const [type, model] = path.includes('/scim/v2')
      ? ['application/scim+json', ScimError]
      : ['application/json', ApiError];
    for (const operation of [item.get, item.post, item.put, item.patch, item.delete]) {
      if (!operation) continue;
      const content = { [type]: { schema: { $ref: getSchemaPath(model) } } };
      operation.responses.default ??= { description: 'An error', content };
      if (operation.security?.some((each) => 'session' in each) && !('x-cookie-only' in operation)) {
        operation.security = [...operation.security, { apiKey: [] }];
      }
    }
    const names = [...path.matchAll(/\{(\w+)\}/g)].map((match) => match[1]!);
    item.parameters = names.map((name) => ({ name, in: 'path', required: true, schema: { type: 'string' } }));
  }
  return document;
}

@Controller('api/openapi.json')
export class OpenApiController {
  constructor(private readonly openApi: OpenApi) {}

  @Get()
  @ApiOperation({ summary: 'Get this description of the API' })
  @Access('public')
  get(): OpenAPIObject | undefined {
    return this.openApi.document;
  }
}
