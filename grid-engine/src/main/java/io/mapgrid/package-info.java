/**
 * A member of the grid and the maps that it shares with the others.
 *
 * <p>Members and maps are safe for use by any number of threads. Keys and values are copied on the way in and out, and
 * are never null. User code, such as a processor or a store, never runs on a thread that reads from the network.
 *
 * <p>Only the grid implements {@code Grid}, {@code GridMap}, {@code EntryView} and the statistics, and a later release
 * may add methods to them. Nothing in a package named {@code internal} is for applications.
 */
@NullMarked
package io.mapgrid;

import org.jspecify.annotations.NullMarked;
