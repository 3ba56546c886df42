create table if not exists loans (id bigint primary key, reader varchar(100));
