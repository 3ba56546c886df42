/**
 * Commands and changes of maps, and {@code GridMap} as a thin front on them.
 *
 * <p>{@code MapFront} turns a method into a {@code MapCommand} and hands it to {@code MapCalls}. On the partition's
 * owner, {@code Shards} finds the map's {@code ShardOwner}, which runs a key's commands one at a time. Whatever alters
 * an entry becomes a {@code Mutation} and goes through {@code WritePath}, which yields a {@code MapChange}. Every copy
 * applies that to its {@code Shard}. Indexes, events, the near cache and eviction watch; they are no part of a command.
 *
 * <p>{@code Shards}, {@code Shard} and {@code ShardOwner} with its parts are guarded by the partition's monitor, and run
 * on any thread, the transport's included. So they never block and never decode a key or value: for a store or a user's
 * function they claim the key, go to a worker, and come back.
 *
 * <p>The classes, by where they run:
 *
 * <ul>
 *   <li>On the caller, behind {@code MapFront}: {@code Reading}, {@code Writing}, {@code Locking}, {@code WholeMap},
 *       {@code AsyncMap} and {@code MapQueries}.
 *   <li>On the owner, one for each family of commands: {@code Reads}, {@code Writes}, {@code Locks}, {@code Loads},
 *       {@code Processing} and {@code Merging}.
 *   <li>Once in a member, made by {@code GridMember}: each {@code Feature}, such as {@code Events} or {@code Evictions}.
 *   <li>Once for each map in a member, made by {@code MapContext}: that feature's part, such as {@code MapEvents} or
 *       {@code MapEviction}.
 * </ul>
 */
@NullMarked
package io.mapgrid.internal.map;

import org.jspecify.annotations.NullMarked;
