import { Controller, Get, Injectable, Module, Param } from '@nestjs/common';
import {
  Access,
  type Change,
  type CommittedChange,
  Conflict,
  ORGANIZATION_ROUTE,
  OrganizationChanges,
  OrganizationsModule,
  UsersModule,
  UsersService,
  type WriteHook,
} from '../../src/index.js';
import { createCluster } from '../support/consumers.js';
import { eventually } from '../support/eventually.js';
import { useServer } from '../support/server.js';

let calls: string[] = [];

/** An add-on that uses a hook, and also the ways that earlier releases offered. */
@Injectable()
class AddOn implements WriteHook {
  constructor(changes: OrganizationChanges, users: UsersService) {
    changes.register({ guard: async () => async () => void calls.push('registered check') });
    users.beforeRemoval.push(
      async (_change, actor, [user]) => void calls.push(`${actor.name} removes ${user!.userName}`),
    );
  }

  async afterBegin() {
    calls.push('afterBegin');
  }

  async beforeUsersDeleted() {
    calls.push('beforeUsersDeleted');
  }

  async beforeCommit({ audited }: Change) {
    calls.push('beforeCommit');
    if (audited.some(({ target }) => target?.name === 'refused'))
      throw new Conflict('userName', 'Not this one.');
  }

  afterCommit({ audited }: CommittedChange) {
    calls.push(`afterCommit ${audited.map(({ action }) => action).join()}`);
    if (audited.some(({ target }) => target?.name === 'troublesome'))
      throw new Error('The add-on has a fault.');
  }
}

@Controller(`${ORGANIZATION_ROUTE}/rooms/:groupId`)
@Access('admin')
class RoomsController {
  @Get()
  get(@Param('groupId') groupId: string) {
    return { groupId };
  }
}

@Module({ imports: [OrganizationsModule, UsersModule], controllers: [RoomsController], providers: [AddOn] })
class AddOnModule {}

const context = useServer({ LOG_LEVEL: 'silent' }, { modules: [AddOnModule], hooks: [AddOn] });

test('hooks run in order, and after the commit only if there is one', async () => {
  const org = await context.createOrganization();
  const { id } = await org.addUser('ada');
  const inside = [
    'afterBegin',
    'platform removes ada',
    'beforeUsersDeleted',
    'registered check',
    'beforeCommit',
  ];
  calls = [];
  await org.ok('DELETE', `/users/${id}?preview=true`);
  await org.ok('DELETE', `/users/${id}`);
  await eventually(() => expect(calls).toEqual([...inside, ...inside, 'afterCommit user.delete']));
});

test('a hook can refuse a change before the commit, but cannot fail it afterwards', async () => {
  const org = await context.createOrganization();
  expect((await org.send('POST', '/users', { userName: 'refused' })).status).toBe(409);
  await org.addUser('troublesome');
  expect((await org.ok('GET', '/users')).items).toMatchObject([{ userName: 'troublesome' }]);
});

test('an add-on that registers a check does not replace the removal guard', async () => {
  const { org, gpu } = await createCluster(context);
  await org.ok('POST', '/policies/max-removal-percent', 20);
  expect(await org.send('DELETE', `/groups/${gpu.id}`)).toMatchObject({
    status: 409,
    body: { field: 'confirm' },
  });
});

test("an add-on's own path parameter is not taken for the name of a group", async () => {
  const org = await context.createOrganization();
  await org.addGroup('lab');
  expect(await org.ok('GET', '/rooms/lab')).toEqual({ groupId: 'lab' });
});
