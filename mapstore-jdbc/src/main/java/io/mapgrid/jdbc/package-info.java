/**
 * A map store over one database table, made by {@link io.mapgrid.jdbc.JdbcMapStore#builder()}.
 *
 * <p>The table is inspected and the mapping checked when the store is built. After that only the columns' limits are read
 * again, everything is immutable or concurrent, and any thread may call the store. Each call takes a connection of its own and commits before it
 * returns. Values are always bound, and the only names that reach SQL are those that the database reported, quoted.
 */
@NullMarked
package io.mapgrid.jdbc;

import org.jspecify.annotations.NullMarked;
