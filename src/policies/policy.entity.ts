import { Column, Entity, ForeignKey, PrimaryColumn } from 'typeorm';
import { Organization } from '../organizations/organization.entity.js';
import type { PolicyName } from './policy-rules.js';

@Entity('policies')
export class Policy {
  @PrimaryColumn('integer', { name: 'organization_id' })
  @ForeignKey(() => Organization, { name: 'policies_organization', onDelete: 'CASCADE' })
  organizationId!: number;

  @PrimaryColumn('text') name!: PolicyName;
  @Column('jsonb') value!: number | boolean;
}
