const setOf = (names: string): Set<string> => new Set(names.split(/\s+/));

/** Accounts that Debian, Red Hat or Slurm create. A directory user with such a name could be mistaken for them. */
const SYSTEM_ACCOUNTS = setOf(
  `root nobody daemon bin sys sync games man lp mail news uucp proxy www-data backup list irc gnats _apt
   adm halt shutdown operator ftp nfsnobody sshd messagebus dbus polkitd syslog slurm munge`,
);

/** Groups that sudo, polkit, a daemon or a device's owner trusts by name. */
const PRIVILEGED_GROUPS = setOf(
  `sudo sudoers wheel admin docker podman lxd lxc incus incus-admin microk8s libvirt libvirtd libvirt-qemu kvm qemu
   disk shadow kmem tty utmp crontab dialout input video render audio cdrom floppy tape dip plugdev netdev lpadmin
   sambashare ssl-cert ssh _ssh ssh_keys wireshark nogroup google-sudoers aad_admins`,
);

/** The first account of cloud and board images, and the accounts of common services. */
const DEFAULT_ACCOUNTS = setOf(
  `administrator toor ubuntu debian centos fedora rocky almalinux alpine arch core cloud-user ec2-user ssm-user azureuser
   opc bitnami vagrant pi kali freebsd postgres mysql mariadb mongodb mongod redis oracle elasticsearch rabbitmq
   nginx apache httpd tomcat git gitlab-runner jenkins ansible puppet nagios zabbix prometheus grafana postfix
   dovecot named bind ntp chrony _chrony ldap openldap sssd rpc rpcuser statd tss uuidd tcpdump avahi dnsmasq ceph condor`,
);

export function isSystemAccount(name: string): boolean {
  const lower = name.toLowerCase();
  return SYSTEM_ACCOUNTS.has(lower) || /^systemd-(network|resolve|timesync|coredump|oom)$/.test(lower);
}

/** Whether this lower-case name may have special rights on a machine. An admin may choose it, but it is never derived. */
export function isNeverDerived(name: string): boolean {
  return (
    isSystemAccount(name) ||
    PRIVILEGED_GROUPS.has(name) ||
    DEFAULT_ACCOUNTS.has(name) ||
    name === 'systemd-journal'
  );
}
