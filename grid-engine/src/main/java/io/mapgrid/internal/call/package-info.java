/**
 * Sends commands to the owners of a map's partitions, for {@code GridMap} and for the features.
 *
 * <p>Never call it under a partition's monitor, unless a method says that it only queues. What completes a user's future
 * runs on a worker, never on a thread of the transport.
 */
@NullMarked
package io.mapgrid.internal.call;

import org.jspecify.annotations.NullMarked;
