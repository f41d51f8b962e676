-- Inserts, indexes, joins, grouping and updates, on as many rows as the parameter @rows says.
CREATE TABLE customers(id INTEGER PRIMARY KEY, name TEXT, region INTEGER);
CREATE TABLE orders(id INTEGER PRIMARY KEY, customer INTEGER, amount INTEGER, note TEXT);
CREATE INDEX orders_by_customer ON orders(customer);

INSERT INTO customers SELECT value, printf('customer %x', value * 7919 % 10007), value % 23
    FROM generate_series(1, 2000);
INSERT INTO orders SELECT value, value * 31 % 2000 + 1, value * 7717 % 1000, hex(value * 104729)
    FROM generate_series(1, @rows);
CREATE INDEX orders_by_note ON orders(note);

SELECT region, count(*), sum(amount) FROM orders JOIN customers ON customers.id = customer
    GROUP BY region ORDER BY 3 DESC, 1 LIMIT 2;
UPDATE orders SET amount = amount + 1, customer = customer % 1000 + 1 WHERE note LIKE '%37%35%';
DELETE FROM orders WHERE amount % 7 = 0;
SELECT count(DISTINCT substr(note, 5, 8)), sum(amount), max(note) FROM orders;
SELECT name FROM customers
    ORDER BY (SELECT sum(amount) FROM orders WHERE customer = customers.id) DESC, id LIMIT 2;
