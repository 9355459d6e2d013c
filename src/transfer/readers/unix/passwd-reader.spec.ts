import { type Findings, findingsOf } from '../../../../test/support/findings.js';
import { readGroup, readPasswd } from './passwd-reader.js';

const passwd = (text: string): Promise<Findings> => findingsOf((file) => readPasswd(file, 'passwd'), text);
const group = (text: string): Promise<Findings> => findingsOf((file) => readGroup(file, 'group'), text);

describe('readPasswd', () => {
  it('reads past comments, blank lines and NIS lines, and drops the password', async () => {
    const found = await passwd(
      '# staff\r\n\r\n+@admins::::::\r\nada:$6$hash:1001:100:Ada:/home/ada:/bin/zsh \r\n-bob\r\n+',
    );
    expect(found.users).toMatchObject([
      { line: 4, posixUsername: 'ada', uid: 1001, gid: 100, home: '/home/ada', shell: '/bin/zsh' },
    ]);
    expect(found.notes).toEqual([expect.stringContaining('NIS lines (+ or -) were left out: 3')]);
    expect(JSON.stringify(found)).not.toContain('hash');
  });

  it.each([
    ['Ada King,Room 1,555,,', 'Ada King'],
    ['Ada King, Physics', 'Ada King'],
    ['King, Ada,,,', 'King, Ada'],
    ['van der Berg, Anna', 'van der Berg, Anna'],
    ['Ada King, Jr.,Room 1', 'Ada King, Jr.'],
    ['Ada, Room 1', 'Ada'],
    ['& King', 'Ada King'],
    ['R&D & Sales', 'R&D & Sales'],
    [',,,', undefined],
  ])('takes the name in GECOS %j to be %j', async (gecos, displayName) => {
    expect((await passwd(`ada:x:1001:1001:${gecos}:/home/ada:`)).users).toMatchObject([
      { displayName, shell: '/bin/sh' },
    ]);
  });

  it.each(['', '1e3', '0x3e9', '10 01'])('does not take %j for an id', async (uid) => {
    expect((await passwd(`ada:x:${uid}:1001::/home/ada:/bin/sh`)).users).toMatchObject([{ uid: NaN }]);
  });

  it('faults a shadow line without repeating it', async () => {
    const found = await passwd('ada:$6$hash:19000:0:99999:7:::');
    expect(found.problems).toEqual([expect.stringMatching(/^1: .*7 fields.*has 9$/)]);
    expect(JSON.stringify(found)).not.toContain('hash');
  });
});

describe('readGroup', () => {
  it('joins a group that is split over lines', async () => {
    const { groups } = await group('dev:x:2000:ada, bob,\nops:x:2001:\ndev:x:2000:cy\n');
    expect(groups).toMatchObject([
      { systemName: 'dev', gid: 2000, members: ['ada', 'bob', 'cy'] },
      { systemName: 'ops', gid: 2001, members: [] },
    ]);
  });

  it('faults a line with too few fields', async () => {
    expect((await group('\ndev:2000')).problems).toEqual([expect.stringMatching(/^2: .*4 fields.*has 2$/)]);
  });
});
