/**
 * A map store over one MongoDB collection, made by {@link io.mapgrid.mongo.MongoMapStore#builder()}.
 *
 * <p>The mapping is checked once, when the store is built, and any thread may then call the store. An entry's key is
 * its document's {@code _id}. Reads go to the primary and writes are acknowledged, whatever the client's defaults are,
 * since the grid forgets a change once the store has taken it. Users' values appear in filters only as operands.
 */
@NullMarked
package io.mapgrid.mongo;

import org.jspecify.annotations.NullMarked;
