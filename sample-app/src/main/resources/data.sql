INSERT INTO products (id, name, category, price) VALUES
    (1, 'Kettle', 'kitchen', 39.90),
    (2, 'Bread knife', 'kitchen', 24.50),
    (3, 'Desk lamp', 'office', 54.00),
    (4, 'Notebook', 'office', 4.20),
    (5, 'Watering can', 'garden', 17.75);
