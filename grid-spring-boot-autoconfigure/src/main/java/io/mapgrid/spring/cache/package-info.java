/**
 * Maps as Spring's caches. Each cache is the map of the same name, with that map's settings, and may be used from any
 * thread.
 */
@NullMarked
package io.mapgrid.spring.cache;

import org.jspecify.annotations.NullMarked;
