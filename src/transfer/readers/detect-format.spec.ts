import { ColumnChoices } from './column-choices.js';
import { detectFormat } from './detect-format.js';

describe('detectFormat', () => {
  it.each([
    ['userName,email', 'csv'],
    ['Staff list\n\nE-mail\tSurname', 'csv'],
    ['dn,uid,uidNumber', 'csv'],
    ['dn: uid=ada,dc=example', 'ldif'],
    ['# extended LDIF\n# requesting: uid,mail\n\nversion: 1\n\ndn:: ZGM9eA==', 'ldif'],
    ['SASL/GSSAPI authentication started\ndn: dc=example', 'ldif'],
  ])('takes %j for %s', (text, format) => {
    expect(detectFormat(text.split('\n'), new ColumnChoices())).toBe(format);
  });

  it.each([
    ['\n ', 'empty'],
    ['ada:x:1001:1001:Ada:/home/ada:/bin/bash', '--passwd'],
    ['dev:x:2000:ada', '--group'],
    ['[{"userName": "ada"}]', 'JSON'],
    ['ada:!:19700:0:99999:7:::', '--shadow'],
  ])('says why it cannot read %j', (text, cause) => {
    expect(() => detectFormat(text.split('\n'), new ColumnChoices())).toThrow(cause);
  });
});
