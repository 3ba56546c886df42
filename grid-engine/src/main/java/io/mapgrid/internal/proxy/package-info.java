/**
 * {@code GridMap} on the caller's side. {@code MapProxy} turns each method into a command, or hands it to the feature that
 * answers it; {@code MapProxies} makes one for each map that this member uses.
 *
 * <p>Everything here runs on the caller's thread, or on a worker when it completes a future. It encodes and decodes, and
 * holds no partition's monitor.
 */
@NullMarked
package io.mapgrid.internal.proxy;

import org.jspecify.annotations.NullMarked;
