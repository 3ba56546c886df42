/**
 * The expiry of a whole map. Single entries' lifetimes are in {@code shard} and {@code storage}.
 *
 * <ul>
 *   <li>The deadline is part of every shard, so it goes wherever the entries go and depends on no one member.
 *   <li>Of two deadlines the one with the higher stamp counts, in whichever order they arrive.
 *   <li>An owner expires its shard before it runs any command past the deadline, so no later write is taken along.
 *   <li>Entries leave memory as they do at the end of their own lifetime: a store and its pending writes are left alone.
 * </ul>
 *
 * <h2>Threads</h2>
 *
 * A shard's state is guarded by its partition's monitor. Shards that no command visits are expired on a worker.
 */
@NullMarked
package io.mapgrid.internal.expiry;

import org.jspecify.annotations.NullMarked;
