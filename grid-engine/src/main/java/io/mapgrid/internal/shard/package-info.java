/**
 * One map in one partition: its commands, its changes, the write path and key locks. It knows no feature.
 *
 * <p>On a partition's owner, {@code PartitionShards} finds the map's {@code ShardOwner}, which runs a key's commands one at
 * a time. Whatever alters an entry becomes a {@code Mutation} and goes through {@code WritePath}, which yields a
 * {@code MapChange}. Every copy applies that to its {@code Shard}.
 *
 * <p>A feature gets its part of each map from {@code MapDirectory.attach}, plugs into the {@code MapHooks}, keeps what it
 * needs of a shard in a {@code ShardState}, and gives {@code MapWire} any commands and changes of its own.
 *
 * <h2>Threads</h2>
 *
 * Shards, their owners and the hooks that they call are guarded by the partition's monitor, and run on any thread, the
 * transport's included. So they never block and never decode a key or value: for a store or a user's function they claim the
 * key, go to a worker, and come back.
 */
@NullMarked
package io.mapgrid.internal.shard;

import org.jspecify.annotations.NullMarked;
