create table if not exists products (id bigint primary key, name varchar(100));
