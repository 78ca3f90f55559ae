-- Tide readings.
CREATE TABLE "tide readings" (
    id      bigserial PRIMARY KEY,
    station varchar(40) NOT NULL DEFAULT 'Skagen''s pier',
    level   numeric CHECK (level > -1.5e2),
    taken   timestamp DEFAULT current_timestamp
);

/* Comments /* nest */ in standard SQL,
   and span lines. */
select station, avg(level)::int AS `mean`, E'cm\t', X'1F'
from "tide readings"
where taken >= :since and station <> $1 and level is not null
group by station;

CREATE FUNCTION metres(cm numeric) RETURNS numeric AS $body$
    SELECT cm * .01; -- $$ does not end it
$body$ LANGUAGE sql;

COMMENT ON FUNCTION metres IS 'From centimetres
to metres';
