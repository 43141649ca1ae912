-- House views. The first view that is added creates these tables, and rows are only ever added to them.

-- A view stands from `first_day`. Each of its `settings` is ID:PERIOD=VALUE, and none falls after `last_quarter`.
CREATE TABLE IF NOT EXISTS house_views (
    number INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    why VARCHAR NOT NULL,
    settings VARCHAR[] NOT NULL,
    last_quarter VARCHAR NOT NULL,
    first_day DATE NOT NULL,
    added_on DATE NOT NULL
);

-- `ends_on` is the first day without a view that was dropped. If it was dropped twice, the earlier end counts.
CREATE TABLE IF NOT EXISTS house_view_ends (number INTEGER NOT NULL, ends_on DATE NOT NULL, dropped_on DATE NOT NULL);
