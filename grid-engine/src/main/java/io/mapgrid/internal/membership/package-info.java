/**
 * Membership listeners. The control thread compares each term with the one before and queues the differences. Each listener
 * has a queue of its own, which one thread at a time works through.
 */
@NullMarked
package io.mapgrid.internal.membership;

import org.jspecify.annotations.NullMarked;
