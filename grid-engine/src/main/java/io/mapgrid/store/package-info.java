/**
 * What an application implements to put a map in front of a database.
 *
 * <p>A member calls a store from several threads at once, for the keys that it owns, and makes one write of a key at a
 * time. After a failure a write may be repeated, so writes must be idempotent.
 */
@NullMarked
package io.mapgrid.store;

import org.jspecify.annotations.NullMarked;
