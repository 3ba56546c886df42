/**
 * Hibernate's second-level cache, made safe across members.
 *
 * <p>Hibernate's own strategies are not. They read and write a soft lock in two steps under a lock of one JVM, compare
 * the clocks of different JVMs, and keep the soft lock in the region, where eviction can drop it. What they must prevent is
 * a reader that got a row from the database before a commit, and puts it in the cache after it. Here that is done so:
 *
 * <ol>
 *   <li>The cluster has one counter, the {@code LogicalClock}. A transaction reads it before its first statement. A writer
 *       raises it after its commit. So a transaction whose reading is at least the writer's tick sees that commit.
 *   <li>Each region has a {@code GuardState} in a reserved map, to which no eviction setting applies. It lists the keys that
 *       are being written, and the ticks of the last writes. It changes only by an entry processor.
 *   <li>A writer adds its lock to the guard and then removes the entry, both before its commit. After the commit it trades
 *       the lock for a tick.
 *   <li>A reader puts a value only if the guard has no lock and no later tick for the key. It checks that while it holds
 *       the entry's lock in the grid. A writer that it did not see in the guard therefore removes the value afterwards.
 * </ol>
 *
 * <p>So whatever is in a region is current, and a hit is one read. A guard that is lost starts again at the clock's present
 * value, which refuses all older readers. A cached query is checked at each hit, against one guard for each of its tables.
 *
 * <p>All of this needs every member to announce its writes. {@code Participants} keeps a region out of use while one does not.
 */
@NullMarked
package io.mapgrid.jcache.internal.hibernate;

import org.jspecify.annotations.NullMarked;
