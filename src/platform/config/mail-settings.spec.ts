import { mailSettings } from './mail-settings.js';

const FROM = 'id@example.org';

it.each([
  ['smtp://mail.example.org', { port: 25, implicitTls: false, isLoopback: false, auth: undefined }],
  ['smtp://a%40b:p%23@mail.example.org/', { port: 587, auth: { user: 'a@b', pass: 'p#' } }],
  ['smtps://mail.example.org', { port: 465, implicitTls: true }],
  ['smtp://[::1]:2525', { host: '::1', port: 2525, isLoopback: true }],
  ['smtp://LOCALHOST', { isLoopback: true }],
  ['smtp://127.0.0.1.example.org', { isLoopback: false }],
])('reads %s', (url, expected) => {
  expect(mailSettings(url, FROM)).toMatchObject(expected);
});

it.each([
  'user:secret@host',
  'https://user:secret@host',
  'smtp://user:secret#1@host',
  'smtp://user:secret%@host',
  'smtp://user:secret@host?ignoreTLS=true',
  'smtp://:secret@host',
])('refuses %s without repeating the password', (url) => {
  expect(() => mailSettings(url, FROM)).toThrow(/^SMTP_URL (?!.*secret)/);
});

it('needs one sender when mail is on', () => {
  expect(mailSettings(undefined, 'anything')).toBeUndefined();
  expect(mailSettings('smtp://host', FROM)!.from).toEqual({ name: 'Rollcall', address: FROM });
  expect(mailSettings('smtp://host', `"Lab, IT" <${FROM}>`)!.from).toEqual({
    name: 'Lab, IT',
    address: FROM,
  });
  for (const from of [undefined, 'id', `${FROM}, b@example.org`, `A\nBcc: b <${FROM}>`])
    expect(() => mailSettings('smtp://host', from)).toThrow(/^MAIL_FROM /);
});
