interface Props<T> {
  rows: readonly T[];
  render: <U>(row: T, extra?: U) => string;
}

export const first = <T,>(rows: T[]): T => rows[0];

export function Table<T>({ rows, render }: Props<T>) {
  if (rows.length < 1) return <p>It's empty (for now)</p>;
  return (
    <List<T> items={rows} dense>
      {rows.map((row) => <li title={`${render(row)}`}>{render(row) as string}</li>)}
    </List>
  );
}
