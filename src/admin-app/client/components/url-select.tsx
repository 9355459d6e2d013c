import { NativeSelect, type NativeSelectProps } from '@mantine/core';
import type { ReactNode } from 'react';
import { useUrlParameter } from './use-url-parameter.js';

interface Props {
  parameter: string;
  label: string;
  /** The label of the option that leaves the parameter out. */
  unset: string;
  options: NonNullable<NativeSelectProps['data']>;
}

/** A choice that is kept in a URL parameter. */
export function UrlSelect({ parameter, label, unset, options }: Props): ReactNode {
  const [value, setValue] = useUrlParameter(parameter);
  return (
    <NativeSelect
      label={label}
      flex="1 1 14rem"
      data={[{ value: '', label: unset }, ...options]}
      value={value}
      onChange={({ target }) => setValue(target.value)}
    />
  );
}
