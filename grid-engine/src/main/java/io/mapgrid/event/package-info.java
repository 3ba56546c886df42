/**
 * Listeners for the changes of a map, and their events.
 *
 * <p>A listener runs on the member that added it, after the change and off the caller's thread, and hears the events of
 * one key in order. One that is slow or throws affects neither the map nor other listeners.
 */
@NullMarked
package io.mapgrid.event;

import org.jspecify.annotations.NullMarked;
