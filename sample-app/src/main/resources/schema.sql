CREATE TABLE products (
    id       BIGINT PRIMARY KEY,
    name     VARCHAR(200)   NOT NULL,
    category VARCHAR(200)   NOT NULL,
    price    NUMERIC(10, 2) NOT NULL
);

CREATE TABLE orders (
    id         UUID PRIMARY KEY,
    product_id BIGINT                   NOT NULL,
    quantity   INTEGER                  NOT NULL,
    total      NUMERIC(16, 2)           NOT NULL,
    placed_at  TIMESTAMP WITH TIME ZONE NOT NULL
);
