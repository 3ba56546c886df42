ALTER TABLE orders ADD COLUMN note VARCHAR(200);

CREATE TABLE reviews (
    id   BIGINT PRIMARY KEY,
    text VARCHAR(200) NOT NULL
);

INSERT INTO reviews SELECT id, 'Imported ' || id FROM generate_series(0, 199) AS id;
