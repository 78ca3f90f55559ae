import { useState } from "react";

export const Tides = ({ gauges, ...rest }) => {
  const [open, setOpen] = useState(gauges.length < 3);
  return (
    <>
      <h1 className="title" {...rest}>Today's tides &mdash; see https://example.org</h1>
      {/* One row a gauge. */}
      {open && gauges.map((gauge) => <Gauge.Row key={gauge.id} level={gauge.level / 100} />)}
      <button onClick={() => setOpen(!open)} title='C:\'>"more"</button>
    </>
  );
};
