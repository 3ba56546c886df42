/**
 * Users' interceptors. They are in the registry, so every member has them in the same order. They run on the caller's
 * thread for reads and on workers for writes, never under a monitor.
 */
@NullMarked
package io.mapgrid.internal.interceptor;

import org.jspecify.annotations.NullMarked;
