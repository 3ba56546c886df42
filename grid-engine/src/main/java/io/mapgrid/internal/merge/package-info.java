/**
 * Merges what the losing side of a split wrote into the copy that won.
 *
 * <p>Only what that side changed after the split is offered, so an entry that the winning side removed stays removed unless
 * the losing side wrote it again. An offer is a command like any other, and is repeated until it has run. A merge policy runs
 * on a worker, with the key claimed.
 */
@NullMarked
package io.mapgrid.internal.merge;

import org.jspecify.annotations.NullMarked;
