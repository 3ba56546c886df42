/** A JCache (JSR 107) provider whose caches are the grid's maps. */
@NullMarked
package io.mapgrid.jcache;

import org.jspecify.annotations.NullMarked;
