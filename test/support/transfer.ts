import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { RunningServer } from '../../src/index.js';
import { eventually } from './eventually.js';
import type { Client, Headers } from './http.js';
import {
  createOrganization,
  GROUP_URN,
  type Query,
  type TestOrganization,
  USER_URN,
} from './organization.js';

/** A small file modelled on what some tool or person writes. */
export const sample = (name: string) =>
  readFileSync(new URL(`../e2e/fixtures/exports/${name}`, import.meta.url));

/** Uploads files to an organization's import route, as this admin. */
function uploader(admin: Client, { path }: TestOrganization) {
  const send = (file: string | Buffer, query: Query | string[][] = {}) =>
    admin.send('POST', `${path}/import?${new URLSearchParams(query as Record<string, string>)}`, file, {
      'content-type': 'application/octet-stream',
    });
  return {
    upload: send,
    /** The report of an upload that must succeed. */
    async import(file: string | Buffer, query?: Query | string[][]) {
      const answer = await send(file, query);
      if (answer.status !== 200) throw new Error(`import: ${answer.status} ${answer.text}`);
      return answer.body;
    },
  };
}

/**
 * Sends all of an upload but its last byte, and waits until the server reads it, which is after the guard and the
 * queue have admitted it. The returned function sends the rest, and gives the status.
 */
export async function beginUpload(
  { app, url }: RunningServer,
  { path }: TestOrganization,
  credential: Headers,
  file: string,
) {
  const headers = { ...credential, origin: url, 'content-type': 'application/octet-stream' };
  const upload = request(`${url}${path}/import`, { method: 'POST', headers, agent: false });
  const status = once(upload, 'response').then(
    ([response]) => response.resume().statusCode,
    () => 0,
  );
  upload.write(file.slice(0, -1));
  const [received] = await once(app.getHttpServer(), 'request');
  await eventually(() => expect(received.readableDidRead).toBe(true));
  return () => {
    upload.end(file.slice(-1));
    return status;
  };
}

/** A new organization with the means to import into it and to read it back. */
export async function transferOrganization(admin: Client) {
  const organization = await createOrganization(admin);
  /** The user or group with this name, which an import has created. */
  const find = async (kind: 'users' | 'groups', name: string) =>
    (await organization.ok('GET', `/${kind}`)).items.find(
      (item: any) => (item.userName ?? item.displayName) === name,
    );
  return { ...organization, ...uploader(admin, organization), find, read: () => directoryOf(organization) };
}

/** What a SCIM client reads of an organization, less the ids and times that belong to one copy of it. */
export async function directoryOf({ scim }: TestOrganization) {
  const users = (await scim.walk('/Users', { attributes: USER_URN, count: 200 })).map((user) => ({
    userName: user.userName,
    displayName: user.displayName,
    givenName: user.name.givenName,
    familyName: user.name.familyName,
    email: user.emails?.[0]?.value,
    externalId: user.externalId,
    active: user.active,
    posixName: user[USER_URN].sunkPosixUsername,
    uid: user[USER_URN].sunkPosixUserId,
    gid: user[USER_URN].sunkPosixGroupId,
    shell: user[USER_URN].sunkLoginShell,
    home: user[USER_URN].sunkPreferredHomeDirectory,
    keys: user[USER_URN].sunkSshKeys,
    groups: (user.groups ?? []).map(({ display }: any) => display).sort(),
  }));
  const groups = (await scim.walk('/Groups', { attributes: GROUP_URN, count: 200 })).map((group) => ({
    displayName: group.displayName,
    posixName: group[GROUP_URN].sunkPosixGroupName,
    gid: group[GROUP_URN].sunkPosixGroupId,
    members: (group.members ?? []).map(({ sunkPosixUsername }: any) => sunkPosixUsername),
  }));
  return {
    users,
    groups,
    passwd: users.map((user) =>
      [user.posixName, 'x', user.uid, user.gid, user.displayName, user.home, user.shell].join(':'),
    ),
    group: groups.map(({ posixName, gid, members }) => `${posixName}:x:${gid}:${members}`),
  };
}

/** Gives a function that writes files into a fresh folder. The folders go when the tests end. */
export function useFolders() {
  const folders: string[] = [];
  afterAll(() => Promise.all(folders.map((folder) => rm(folder, { recursive: true }))));
  return async (files: Record<string, string | Buffer>) => {
    const folder = await mkdtemp(join(tmpdir(), 'rollcall-import-'));
    folders.push(folder);
    for (const [name, content] of Object.entries(files)) {
      await mkdir(dirname(join(folder, name)), { recursive: true });
      await writeFile(join(folder, name), content);
    }
    return (name: string) => join(folder, name);
  };
}
