/**
 * Named locks. Each is a key lock of one reserved map, which has a guarded lane and an electorate of its own: see
 * {@code LockLane}. The lane comes into being when a member first uses a lock.
 *
 * <h2>Invariants</h2>
 *
 * <ol>
 *   <li>Whether a thread holds a lock is the word of the owner. Its own member only counts how often it has entered.
 *   <li>An acquisition whose caller was not told of a grant is followed by a release, however late it is granted.
 *   <li>A token is above every one that its partition has granted, and no lower than the wall clock in microseconds. The
 *       clock matters only where the partition has lost its history.
 * </ol>
 *
 * <h2>Threads</h2>
 *
 * Callers wait on their own threads. Tokens are chosen and recorded under the monitor of the partition.
 */
@NullMarked
package io.mapgrid.internal.lock;

import org.jspecify.annotations.NullMarked;
